import type { SearchPage } from '#contract';
import type { EntryRow } from '#database';
import { cutRow, type Governance, isGenuine, isTidy, presentEntry } from '../../log/index.js';
import { pacedMap } from '../../platform/index.js';

/** The JSON of `presentRow`. Texts that the service wrote go in as they are: hashing a large one is far quicker than parsing it. */
function writeEntry({ keyring, tenant }: Governance, row: EntryRow): string {
  const entry = cutRow(row);
  if (!isGenuine(keyring, tenant, row, entry) || !isTidy(row, entry)) return JSON.stringify(presentEntry(entry));
  const { seq, recordedAt, prevHash, hash, texts, salts, hidden } = entry;
  let event = row.core.slice(0, -1);
  for (const [part, text] of Object.entries(texts)) if (part !== 'core') event += `,"${part}":${text}`;
  const [before, after] = [JSON.stringify({ seq, recordedAt, prevHash, hash }), JSON.stringify({ salts, hidden })];
  return `${before.slice(0, -1)},"event":${event}},${after.slice(1)}`;
}

/** A `SearchPage` as JSON, written an entry at a time so that appends are served in between. */
export async function writePage(
  governance: Governance,
  rows: EntryRow[],
  nextCursor: SearchPage['nextCursor'],
): Promise<Buffer> {
  const entries = await pacedMap(rows, (row, index) =>
    Buffer.from((index > 0 ? ',' : '') + writeEntry(governance, row)),
  );
  return Buffer.concat([
    Buffer.from('{"entries":['),
    ...entries,
    Buffer.from(`],"nextCursor":${JSON.stringify(nextCursor)}}`),
  ]);
}
