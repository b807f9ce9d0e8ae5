// The text in which rows travel to `append_entries`. The driver's array encoding escapes every quote of every part,
// which costs more than hashing them does.

const FIELD_END = '\x1f';
const NULL = '\x1e';

/** No field may hold a control character other than tab. Canonical JSON and search keys never do. */
export function rowText(fields: readonly (string | number | null | undefined)[]): string {
  // `join` gives one flat string. Concatenation would keep every piece alive for as long as the row waits.
  return fields.map((field) => field ?? NULL).join(FIELD_END);
}
