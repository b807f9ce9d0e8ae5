import type { Queries } from '#database';
import { RESERVED_PREFIX } from '#events';
import { type Range, RangeSet } from '#ledger';
import { blockOf, fromSearchKey, timeKey } from '../../log/index.js';
import { pacedMap } from '../../platform/index.js';
import type { Criteria } from '../finding/criteria.js';
import { MAX_PROBED_ENTRIES } from '../finding/stretches.js';
import { type BlockActors, type BlockCounts, QUARTER_HOUR_MS } from '../summaries/summary-draft.js';
import type { Counts } from './counts.js';

/** The fields of a summary's kinds, in their order. */
const KIND_FIELDS = ['action', 'severity', 'outcome', 'service'];
const BLOCKS_AT_ONCE = 64;

function canAnswer({ terms = [], ownRecords }: Criteria, { bucketMs, shiftMs, tallies }: Counts): boolean {
  return (
    terms.length === 0 &&
    !ownRecords &&
    [bucketMs, shiftMs].every((length) => length % QUARTER_HOUR_MS === 0) &&
    [...tallies.keys()].every((field) => field === 'actor' || KIND_FIELDS.includes(field))
  );
}

/** Times are cut to milliseconds towards 1970, so a quarter of an hour that is before then counts as astride a bound. */
function isWhollyIn({ from, to }: Criteria, { times }: BlockCounts): boolean {
  const [fromNs, toNs] = [from, to].map((time) => (time === undefined ? undefined : BigInt(timeKey(time))));
  const startOf = (quarter: number) => BigInt(quarter * QUARTER_HOUR_MS) * 1_000_000n;
  return times.every(
    ([quarter]) =>
      (fromNs === undefined || (quarter > 0 && startOf(quarter) >= fromNs)) &&
      (toNs === undefined || startOf(quarter + 1) <= toNs),
  );
}

function addBlock(counts: Counts, { range, kinds, times }: BlockCounts, [ids, byId]: BlockActors): void {
  const [, lastSeq] = range;
  for (const [quarter, outcome, count] of times) counts.addAt(quarter * QUARTER_HOUR_MS, outcome, count);
  for (const [field, tally] of counts.tallies) {
    if (field === 'actor') ids.forEach((id, index) => tally.add(id, byId[index] ?? 0, lastSeq));
    else {
      for (const kind of kinds) {
        const key = kind[KIND_FIELDS.indexOf(field)];
        if (typeof key === 'string' && !kind[0].startsWith(RESERVED_PREFIX))
          tally.add(fromSearchKey(key), kind[4], lastSeq);
      }
    }
  }
}

/** Counts the blocks of a stretch that their summaries can answer for, and returns the parts that are left to count. */
export async function countBySummaries(
  tx: Queries,
  criteria: Criteria,
  [from, to]: Range,
  counts: Counts,
): Promise<Range[]> {
  const { summaries } = criteria;
  if (!summaries || !canAnswer(criteria, counts) || to - from > MAX_PROBED_ENTRIES) return [[from, to]];
  const counted = new RangeSet();
  for (let first = blockOf(from); first <= blockOf(to); first += BLOCKS_AT_ONCE) {
    const blocks: Range = [first, Math.min(blockOf(to), first + BLOCKS_AT_ONCE - 1)];
    const found = await summaries.read(tx, 'counts', blocks);
    const actors = found.size > 0 ? await summaries.read(tx, 'actors', blocks) : undefined;
    await pacedMap([...found], ([block, blockCounts]) => {
      const blockActors = actors?.get(block);
      if (!blockActors || !isWhollyIn(criteria, blockCounts)) return;
      addBlock(counts, blockCounts, blockActors);
      counted.add(...blockCounts.range);
    });
  }
  return [...counted.gaps(from, to)];
}
