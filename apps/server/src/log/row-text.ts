// The text in which rows travel to and from Postgres. The driver's array encoding escapes every quote of every part,
// and its decoding works a column at a time. Either costs more than hashing the row does.

export const FIELD_END = '\x1f';
export const NULL = '\x1e';

/** No field may hold a control character other than tab. Canonical JSON and search keys never do. */
export function rowText(fields: readonly (string | number | null | undefined)[]): string {
  // `join` gives one flat string. Concatenation would keep every piece alive for as long as the row waits.
  return fields.map((field) => field ?? NULL).join(FIELD_END);
}

/**
 * Only a row that was tampered with can have more than `count` fields. They stay in the last, with their separators,
 * so that it cannot pass for canonical JSON.
 */
export function fieldsOf(text: string, count: number): string[] {
  const fields = text.split(FIELD_END);
  if (fields.length > count) fields.push(fields.splice(count - 1).join(FIELD_END));
  return fields;
}
