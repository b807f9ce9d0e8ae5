import type { EntryRow } from '#database';
import type { AuditEvent } from '#events';
import { canonicalize, type CutEntry, digestParts, hashHeader, hiddenParts } from '#ledger';
import type { Keyring, Tenant } from '../../platform/index.js';
import { cutRow, eventOf } from './entry-row.js';
import { blockOf, type SearchColumns, searchColumnsOf } from './search-columns.js';
import { sealOf } from './seal.js';

// What a row holds beyond its hashed content.

const SEARCHED_PARTS = ['actor', 'targets', 'context'] as const;

export function isSealed(keyring: Keyring, row: EntryRow, entry: CutEntry): boolean {
  return row.seal === sealOf(keyring, entry.hash, row.fingerprint, hiddenParts(entry));
}

/** Whether the service wrote just this for this log. */
export function isGenuine(keyring: Keyring, { log }: Tenant, row: EntryRow, entry: CutEntry): boolean {
  return isSealed(keyring, row, entry) && hashHeader(digestParts(entry), log, entry) === entry.hash;
}

/** The row's event, if it is genuine. */
export function genuineEvent(keyring: Keyring, tenant: Tenant, row: EntryRow): AuditEvent | undefined {
  const entry = cutRow(row);
  return isGenuine(keyring, tenant, row, entry) ? eventOf(entry) : undefined;
}

/** Whether the row has nothing that its hash leaves out, such as a spare salt or a part both shown and hidden. */
export function isTidy(row: EntryRow, entry: CutEntry): boolean {
  if (row.salts.length !== 32 * Object.keys(entry.texts).length) return false;
  if (row.hidden === null) return true;
  const hidden = hiddenParts(entry).filter((part) => entry.texts[part] === undefined);
  return (
    hidden.length > 0 &&
    row.hidden === canonicalize(Object.fromEntries(hidden.map((part) => [part, entry.hidden?.[part]])))
  );
}

/** Whether search sees the entry as its content says. Call it only for an entry that is sealed and has its hash. */
export function isSearchable(row: EntryRow, entry: CutEntry, otherTargets: readonly string[]): boolean {
  const expected = searchColumnsOf(eventOf(entry, SEARCHED_PARTS));
  for (const column in expected.columns) {
    if (row[column as keyof SearchColumns] !== expected.columns[column as keyof SearchColumns]) return false;
  }
  if (row.block !== blockOf(row.seq) || otherTargets.length !== expected.otherTargets.length) return false;
  return otherTargets.length === 0 || otherTargets.toSorted().join('\n') === expected.otherTargets.sort().join('\n');
}
