// A row of `entries`. Its types, the forms in which it is written and read, and their order all follow from this.

/** `nanoseconds` is a `bigint` that goes past 2^53, and so stays text. A `?` allows null. */
export type ColumnKind = 'number' | 'nanoseconds' | 'time' | 'bytes' | 'bytes?' | 'text' | 'text?';

/** What depends on an entry's place in its log: the first fields of the SQL type `new_entry`, in its order. */
export const PLACE_COLUMNS = {
  tenant_id: 'number',
  block: 'number',
  seq: 'number',
  recorded_at: 'time',
  prev_hash: 'bytes',
  hash: 'bytes',
  seal: 'bytes',
} as const;

/** What is known as soon as an event has arrived: the rest of those fields. */
export const CONTENT_COLUMNS = {
  occurred_ns: 'nanoseconds',
  fingerprint: 'bytes?',
  event_id: 'text?',
  action: 'text',
  severity: 'text',
  outcome: 'text?',
  service: 'text?',
  tags: 'text?',
  actor_id: 'text?',
  target_id: 'text?',
  request_id: 'text?',
  trace_id: 'text?',
  /** One for each visible part, in the order of `PARTS`. */
  salts: 'bytes',
  core: 'text',
  actor: 'text?',
  targets: 'text?',
  message: 'text?',
  changes: 'text?',
  context: 'text?',
  metadata: 'text?',
} as const;

/** `hidden` is written by an erasure alone. */
export const ENTRY_COLUMNS = { hidden: 'text?', ...PLACE_COLUMNS, ...CONTENT_COLUMNS } as const;

/** A time is in epoch milliseconds, and bytes are in hex. */
interface Values {
  number: number;
  nanoseconds: string;
  time: number;
  bytes: string;
  'bytes?': string | null;
  text: string;
  'text?': string | null;
}

export type RowOf<Columns extends Record<string, ColumnKind>> = {
  -readonly [Name in keyof Columns]: Values[Columns[Name]];
};

export type EntryRow = RowOf<typeof ENTRY_COLUMNS>;
