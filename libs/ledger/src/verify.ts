// The public `tallystick/verify`. It needs no server or database, and runs in a browser.
export { type BundleReport, verifyBundle, type VerifyBundleOptions } from './bundle-verifier.js';
export type { Entry, HideablePart, Part } from './entry.js';
export type { Problem, ProblemKind, Verdict } from './findings.js';
export { type ConsistencyClaim, type InclusionClaim, verifyConsistency, verifyInclusion } from './proof.js';
export { describeBundle } from './report-text.js';
export {
  type EntryProof,
  extractCheckpoint,
  verifyCheckpoint,
  verifyEntryProof,
  verifyGrowth,
} from './signed-proofs.js';
export { type Checkpoint, StatementError } from './statements.js';
export type { Jwks } from './trusted-keys.js';
