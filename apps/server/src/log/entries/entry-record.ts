import { type ColumnKind, CONTENT_COLUMNS, PLACE_COLUMNS, type RowOf } from '#database/columns';
import { ByteWriter } from './byte-writer.js';

// New entries travel to Postgres in its binary form of a `new_entry[]`. Cutting them out of text, and decoding their
// times and hashes, would take a fifth of its time.

export interface NewEntry {
  place: RowOf<typeof PLACE_COLUMNS>;
  /** From `contentFields`. */
  content: Uint8Array;
}

/** Any column may be given as the bytes that it is to hold. */
type Content = { [Name in keyof typeof CONTENT_COLUMNS]: RowOf<typeof CONTENT_COLUMNS>[Name] | Uint8Array };
type Value = string | number | Uint8Array | null;

interface Field {
  name: string;
  type: number;
}

/** The numbers by which Postgres knows `bigint`, `timestamptz`, `bytea` and `text`. */
const TYPES = { number: 20, nanoseconds: 20, time: 1184, bytes: 17, text: 25 };
/** A type that is not built in has another number in each database, and Postgres takes any such number for it. */
const OWN_TYPE = 16_384;
const NULL_LENGTH = -1;
const POSTGRES_EPOCH_MS = Date.UTC(2000, 0, 1);
/** More than an entry's place takes, or an array's header. */
const PLACE_BYTES = 256;

function fieldsOf(columns: Record<string, ColumnKind>): Field[] {
  return Object.entries(columns).map(([name, kind]) => ({
    name,
    type: TYPES[kind.replace('?', '') as keyof typeof TYPES],
  }));
}

const [PLACE, CONTENT] = [fieldsOf(PLACE_COLUMNS), fieldsOf(CONTENT_COLUMNS)];

function writeValue(out: ByteWriter, type: number, value: NonNullable<Value>): void {
  if (typeof value === 'object') out.copy(value);
  else if (typeof value === 'number') out.long(type === TYPES.time ? 1000 * (value - POSTGRES_EPOCH_MS) : value);
  else if (type === TYPES.text) out.text(value);
  else if (type === TYPES.bytes) out.fromHex(value);
  else out.long(BigInt(value));
}

function writeFields(out: ByteWriter, fields: Field[], row: Record<string, Value>): void {
  for (const { name, type } of fields) {
    const value = row[name] as Value;
    out.integer(type);
    out.integer(NULL_LENGTH);
    if (value === null) continue;
    const start = out.length;
    writeValue(out, type, value);
    out.measureFrom(start);
  }
}

const scratch = new ByteWriter(2 ** 16);

/** The fields of an entry that do not depend on its place. As bytes, they wait outside the heap that is collected. */
export function contentFields(content: Content): Uint8Array {
  scratch.clear();
  writeFields(scratch, CONTENT, content);
  const fields = Buffer.allocUnsafe(scratch.length);
  fields.set(scratch.since(0));
  return fields;
}

export function entryRecords(entries: readonly NewEntry[]): Uint8Array {
  const out = new ByteWriter(entries.reduce((sum, { content }) => sum + PLACE_BYTES + content.length, PLACE_BYTES));
  // One dimension, no flags, the elements' type, how many there are, and the number of the first.
  for (const each of [1, 0, OWN_TYPE, entries.length, 1]) out.integer(each);
  for (const { place, content } of entries) {
    out.integer(NULL_LENGTH);
    const start = out.length;
    out.integer(PLACE.length + CONTENT.length);
    writeFields(out, PLACE, place);
    out.copy(content);
    out.measureFrom(start);
  }
  return out.since(0);
}
