import { canonicalize, type JsonObject, sortNames } from '#ledger';

const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [LIST_START, LIST_END, OBJECT_START, OBJECT_END] = [0x5b, 0x5d, 0x7b, 0x7d];
const HEX_DIGITS = Buffer.from('0123456789abcdef');
/** Up to this length, a loop copies a text sooner than Node's encoder does. */
const SHORT_TEXT = 64;

/** The same memory in three forms, each of which is slow to get from another. */
function memoryOf(size: number): { size: number; memory: ArrayBuffer; bytes: Buffer; numbers: DataView } {
  const bytes = Buffer.allocUnsafeSlow(size);
  return { size, memory: bytes.buffer, bytes, numbers: new DataView(bytes.buffer) };
}

/** Bytes that are written one after another. A text that is built in pieces costs more to join than it does to hash. */
export class ByteWriter {
  length = 0;
  private room: ReturnType<typeof memoryOf>;
  private readonly firstRoom: ReturnType<typeof memoryOf>;

  /** It grows past `size` as needed. */
  constructor(size: number) {
    this.room = this.firstRoom = memoryOf(size);
  }

  /** Starts again. What `since` has given will be overwritten. */
  clear(): void {
    this.room = this.firstRoom;
    this.length = 0;
  }

  /** All that has been written from `start` on, not copied. */
  since(start: number): Uint8Array {
    return new Uint8Array(this.room.memory, start, this.length - start);
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** In 32 bits, with the highest first. */
  integer(value: number): void {
    this.reserve(4);
    this.room.numbers.setInt32(this.length, value);
    this.length += 4;
  }

  /** The same in 64. */
  long(value: number | bigint): void {
    this.reserve(8);
    const { numbers } = this.room;
    if (typeof value === 'bigint') numbers.setBigInt64(this.length, value);
    else {
      numbers.setInt32(this.length, Math.floor(value / 2 ** 32));
      numbers.setUint32(this.length + 4, value);
    }
    this.length += 8;
  }

  /** Replaces the integer before `start` by the number of bytes that have followed it. */
  measureFrom(start: number): void {
    this.room.numbers.setInt32(start - 4, this.length - start);
  }

  copy(source: Uint8Array): void {
    this.reserve(source.length).set(source, this.length);
    this.length += source.length;
  }

  /** As lower-case digits. */
  toHex(source: Uint8Array, from: number, to: number): void {
    const bytes = this.reserve(2 * (to - from));
    let { length } = this;
    for (let at = from; at < to; at++) {
      const byte = source[at] as number;
      bytes[length++] = HEX_DIGITS[byte >> 4] as number;
      bytes[length++] = HEX_DIGITS[byte & 15] as number;
    }
    this.length = length;
  }

  fromHex(digits: string): void {
    this.length += this.reserve(digits.length).write(digits, this.length, 'hex');
  }

  /** In UTF-8. */
  text(text: string): void {
    if (!this.plainText(text)) this.length += this.reserve(Buffer.byteLength(text)).write(text, this.length);
  }

  /** The UTF-8 of what `canonicalize` gives. */
  json(value: unknown): void {
    if (typeof value === 'string') this.jsonText(value);
    else if (typeof value !== 'object' || value === null) this.text(canonicalize(value));
    else if (Array.isArray(value)) this.jsonItems(value);
    else this.jsonMembers(value as JsonObject, Object.keys(value));
  }

  /** The same for an object that has just these members. It reorders `names`. */
  jsonMembers(object: JsonObject, names: string[]): void {
    this.byte(OBJECT_START);
    const start = this.length;
    for (const name of sortNames(names)) {
      const member = object[name];
      if (member === undefined) continue;
      if (this.length > start) this.byte(COMMA);
      this.jsonText(name);
      this.byte(COLON);
      this.json(member);
    }
    this.byte(OBJECT_END);
  }

  private jsonItems(items: unknown[]): void {
    this.byte(LIST_START);
    const start = this.length;
    for (const item of items) {
      if (this.length > start) this.byte(COMMA);
      this.json(item);
    }
    this.byte(LIST_END);
  }

  private jsonText(text: string): void {
    this.byte(QUOTE);
    if (this.plainText(text)) return this.byte(QUOTE);
    this.length--;
    this.text(canonicalize(text));
  }

  /** Writes nothing, and returns false, unless the text is short and is ASCII that JSON does not escape. */
  private plainText(text: string): boolean {
    if (text.length > SHORT_TEXT) return false;
    const bytes = this.reserve(text.length);
    const start = this.length;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return false;
      bytes[start + at] = code;
    }
    this.length += text.length;
    return true;
  }

  private reserve(more: number): Buffer {
    if (this.length + more > this.room.size) this.grow(more);
    return this.room.bytes;
  }

  private grow(more: number): void {
    const written = this.since(0);
    this.room = memoryOf(2 * this.length + more);
    this.room.bytes.set(written);
  }
}
