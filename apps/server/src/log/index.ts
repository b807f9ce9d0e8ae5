// Writing to logs, reading their rows, and the state that a head vouches for.
export { Appender } from './commit/appender.js';
export { type Draft, weightOf } from './commit/draft.js';
export { type DraftingTerms, termsOf } from './commit/drafter.js';
export { LogEditor } from './commit/log-editor.js';
export { OpenLog } from './commit/open-log.js';
export { RollbackWatch } from './commit/rollback-watch.js';
export { OtherRedaction } from './commit/submission.js';
export {
  type Order,
  type OtherTargets,
  type RowText,
  selectExtent,
  selectFound,
  selectOtherTargets,
  selectRange,
  selectSeqs,
} from './entries/entries.repository.js';
export { cutRow, eventOf, parseLeniently, presentEntry, presentRow } from './entries/entry-row.js';
export { genuineEvent, isGenuine, isSealed, isSearchable, isTidy } from './entries/row-checks.js';
export { parseEntryText } from './entries/row-text.js';
export { sealOf } from './entries/seal.js';
export {
  BLOCK_SIZE,
  blockOf,
  epochMilliseconds,
  fromSearchKey,
  isSharedTimeKey,
  isShortened,
  optionalKey,
  rangeOfBlock,
  searchKey,
  tagKey,
  timeKey,
} from './entries/search-columns.js';
export { ACCESS_RECORD_PREFIX, isNeverPurged, serviceRecord, type ServiceRecord } from './entries/service-record.js';
export { claimsToCover, removalRecords, rowsWithAction, warrantOf } from './entries/stored-records.js';
export { selectCheckpoints, selectLatestCheckpoints } from './heads/checkpoints.repository.js';
export { closingIn, TENANT_CLOSED } from './heads/closing.js';
export { digestIn, type Head, MAX_SIZE } from './heads/head.js';
export { lockHead, selectBeyondHeads, selectHeads } from './heads/heads.repository.js';
export { recentRollback } from './heads/last-rollback.js';
export { type LogState, LogStates, requireSound, rootOf, standingProblems } from './heads/log-states.js';
export { LogModule } from './log.module.js';
export type { GovernanceChange } from './state/governance.repository.js';
export { EARLIER_REDACTIONS, Governance, KEEP_EVERYTHING, SUBSCRIPTION_PREFIX } from './state/governance.js';
export { type KeyEnd, type Roster, rosterIn } from './state/roster.js';
export { readRoots, readSpans } from './tiles/stored-tree.js';
export { selectNextLeaf, selectRoots, selectTiles } from './tiles/tiles.repository.js';
