import {
  type ColumnKind,
  CONTENT_COLUMNS,
  ENTRY_COLUMNS,
  type EntryRow,
  PLACE_COLUMNS,
  type RowOf,
} from '#database/columns';
import { isoTime } from '../../platform/pure.js';

// The text in which rows travel to and from Postgres. The driver's array encoding escapes every quote of every part,
// and its decoding works a column at a time. Either costs more than hashing the row does.

export const FIELD_END = '\x1f';
export const NULL = '\x1e';
const MAX_JOINED_ROWS = 100;

/** No field may hold a control character other than tab. Canonical JSON and search keys never do. */
export function rowText(fields: readonly (string | number | null | undefined)[]): string {
  // `join` gives one flat string. Concatenation would keep every piece alive for as long as the row waits.
  return fields.map((field) => field ?? NULL).join(FIELD_END);
}

/** Rows as one text parameter. Many go as bytes: Postgres idles meanwhile, and one long string is slow to make. */
export function rowLines(rows: readonly string[]): string | Buffer {
  if (rows.length <= MAX_JOINED_ROWS) return rows.join('\n');
  const runs: Buffer[] = [];
  for (let next = 0; next < rows.length; next += MAX_JOINED_ROWS)
    runs.push(Buffer.from(`${next > 0 ? '\n' : ''}${rows.slice(next, next + MAX_JOINED_ROWS).join('\n')}`));
  return Buffer.concat(runs);
}

function fieldWriter<Columns extends Record<string, ColumnKind>>(columns: Columns): (row: RowOf<Columns>) => string {
  const fields = Object.entries(columns).map(([name, kind]) => ({ name, isTime: kind === 'time' }));
  return (row) => rowText(fields.map(({ name, isTime }) => (isTime ? isoTime(row[name] as number) : row[name])));
}

export const contentText = fieldWriter(CONTENT_COLUMNS);
const placeText = fieldWriter(PLACE_COLUMNS);

/** An entry as `append_entries` takes it. `content` is from `contentText`. */
export function entryText(place: RowOf<typeof PLACE_COLUMNS>, content: string): string {
  return placeText(place) + FIELD_END + content;
}

const READ = Object.entries(ENTRY_COLUMNS).map(([name, kind]) => ({
  name,
  isNumber: kind === 'number' || kind === 'time',
  isOptional: kind.endsWith('?'),
}));
/** Copying an object that has every member is much quicker than adding them one by one. */
const BLANK_ROW = JSON.parse(JSON.stringify(ENTRY_COLUMNS)) as Record<string, unknown>;

/**
 * A row from the text of all its columns. Only a row that was tampered with can have more fields than that. They stay
 * in the last, with their separators, so that it cannot pass for canonical JSON.
 */
export function parseEntryText(text: string): EntryRow {
  const fields = text.split(FIELD_END);
  if (fields.length > READ.length) fields.push(fields.splice(READ.length - 1).join(FIELD_END));
  const row = { ...BLANK_ROW };
  let next = 0;
  for (const { name, isNumber, isOptional } of READ) {
    const field = fields[next++];
    row[name] = isNumber ? Math.round(Number(field)) : isOptional && field === NULL ? null : field;
  }
  return row as EntryRow;
}
