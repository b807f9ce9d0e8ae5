import { ENTRY_COLUMNS, type EntryRow } from '#database/columns';

// The text in which entries come from Postgres, and the other rows of a commit go there. The driver's array encoding
// escapes every quote, and its decoding works a column at a time. Either costs more than hashing a row does.

export const FIELD_END = '\x1f';
export const NULL = '\x1e';

/** No field may hold a control character other than tab. Canonical JSON and search keys never do. */
export function rowText(fields: readonly [string | number, ...(string | number)[]]): string {
  // Not `join`, which would copy each field now and again with its commit's other rows.
  return String(fields.reduce((text, field) => `${text}${FIELD_END}${field}`));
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
