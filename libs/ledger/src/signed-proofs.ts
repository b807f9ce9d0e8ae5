import { digestParts, type Entry, hashHeader } from './entry.js';
import { cutEntry } from './entry-shape.js';
import { verifyConsistency, verifyInclusion } from './proof.js';
import { type Checkpoint, openStatement } from './statements.js';
import { type Jwks, trustKeys } from './trusted-keys.js';

/** The answer of `GET /entries/{seq}/proof`. */
export interface EntryProof {
  seq: number;
  hash: string;
  size: number;
  proof: string[];
  checkpoint: string;
}

/** The JWS in a saved checkpoint, which is either the JWS itself or the API's JSON for it. */
export function extractCheckpoint(text: string): string {
  let jws: unknown = text.trim();
  if (/^[{"]/.test(text.trim())) {
    try {
      const saved = JSON.parse(text.trim()) as string | { jws?: unknown; checkpoint?: unknown };
      jws = typeof saved === 'string' ? saved : (saved.jws ?? saved.checkpoint);
    } catch {
      jws = undefined;
    }
  }
  if (typeof jws === 'string' && /^[\w-]+\.[\w-]+\.[\w-]*$/.test(jws)) return jws;
  throw new TypeError('This is not a checkpoint: expected a JWS, or JSON with one as "jws"');
}

/** What a checkpoint says. Throws `StatementError` unless one of `keys` signed it. */
export async function verifyCheckpoint(jws: string, keys: Jwks): Promise<Checkpoint> {
  return openStatement('checkpoint', jws, await trustKeys(keys));
}

/**
 * Whether the proof places its hash in the log that its checkpoint signs and, if `entry` is given, whether that is the
 * hash of this entry's content. Throws `StatementError` if the checkpoint cannot be believed.
 */
export async function verifyEntryProof(proof: EntryProof, keys: Jwks, entry?: Entry<object>): Promise<boolean> {
  const { log, size, root } = await verifyCheckpoint(proof.checkpoint, keys);
  if (entry) {
    const cut = cutEntry(entry);
    if (cut?.seq !== proof.seq || cut.hash !== proof.hash) return false;
    if (hashHeader(digestParts(cut), log, cut) !== proof.hash) return false;
  }
  return proof.size === size && verifyInclusion({ ...proof, root });
}

/** Whether a log only grew between two checkpoints, by the `proof` of `GET /consistency` for their sizes. */
export function verifyGrowth(older: Checkpoint, newer: Checkpoint, proof: readonly string[]): boolean {
  const claim = { from: older.size, fromRoot: older.root, to: newer.size, toRoot: newer.root, proof };
  return older.log === newer.log && verifyConsistency(claim);
}
