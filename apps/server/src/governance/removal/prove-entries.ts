import type { EntryRow, Queries } from '#database';
import type { AuditEvent } from '#events';
import { type CutEntry, digestParts, Frontier, hashHeader, type Range, subtreesOf } from '#ledger';
import {
  cutRow,
  eventOf,
  isSealed,
  isSearchable,
  isTidy,
  type LogState,
  readSpans,
  requireSound,
  rootOf,
  selectOtherTargets,
} from '../../log/index.js';
import { type Keyring, logDamaged, pacedMap } from '../../platform/index.js';

/** An entry whose content is known to be what the service recorded. */
export interface ProvenEntry {
  row: EntryRow;
  entry: CutEntry;
  /** Its `core`, `actor` and `targets`. */
  event: AuditEvent;
}

const refusal = (what: string, seq?: number) =>
  logDamaged(`${what}, and removing anything now could destroy the evidence.`, seq);

/**
 * Recomputes each row's hash and proves it under the authentic head, so that nothing is removed on the word of a
 * changed row. The rows must be in order and within the log. Throws `log_damaged`.
 */
export async function proveEntries(
  tx: Queries,
  keyring: Keyring,
  state: LogState,
  rows: readonly EntryRow[],
): Promise<ProvenEntry[]> {
  const { tenant, head } = requireSound(state);
  if (rows.length === 0) return [];

  const cover: Range[] = [];
  for (const { seq } of rows) cover.push(...subtreesOf((cover.at(-1)?.[1] ?? 0) + 1, seq - 1), [seq, seq]);
  cover.push(...subtreesOf((cover.at(-1)?.[1] ?? 0) + 1, head.size));
  const spans = await readSpans(tx, tenant, cover);
  const storedHashes = new Map(spans.map(({ from, hash }) => [from, hash]));
  const otherTargets = await selectOtherTargets(tx, tenant.id, { of: rows.map(({ seq }) => seq) });

  const proven = await pacedMap(rows, (row) => {
    const entry = cutRow(row);
    const hash = hashHeader(digestParts(entry), tenant.log, entry);
    const intact =
      hash === row.hash && hash === storedHashes.get(row.seq) && isSealed(keyring, row, entry) && isTidy(row, entry);
    if (!intact || !isSearchable(row, entry, otherTargets(row.seq)))
      throw refusal(`Entry ${row.seq} was changed`, row.seq);
    return { row, entry, event: eventOf(entry, ['actor', 'targets']) };
  });

  const tree = new Frontier();
  for (const { from, to, hash } of spans) tree.push(hash, to - from + 1);
  if (tree.root() !== rootOf(head)) throw refusal("The stored hashes do not lead to the log's root");
  return proven;
}
