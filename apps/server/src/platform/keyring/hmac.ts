import { createHmac, hash } from 'node:crypto';

const BLOCK_BYTES = 64;
const MAX_QUICK_CHARACTERS = 4096;

/**
 * HMAC-SHA-256 in hex, for a key of at most 64 bytes. Every entry needs two, and `createHmac` spends most of its time
 * making an object, so short texts go through RFC 2104's two hashes directly.
 */
export function hmacWith(key: Buffer): (message: string | Uint8Array) => string {
  const padded = (pad: number, room: number) => {
    const buffer = Buffer.alloc(BLOCK_BYTES + room, pad);
    for (const [index, byte] of key.entries()) buffer[index] = byte ^ pad;
    return buffer;
  };
  const inner = padded(0x36, 3 * MAX_QUICK_CHARACTERS);
  const outer = padded(0x5c, 32);
  return (message) => {
    if (message.length > MAX_QUICK_CHARACTERS) return createHmac('sha256', key).update(message).digest('hex');
    let length = BLOCK_BYTES;
    if (typeof message === 'string') length += inner.write(message, BLOCK_BYTES);
    else {
      inner.set(message, BLOCK_BYTES);
      length += message.length;
    }
    outer.write(
      hash('sha256', new Uint8Array(inner.buffer, inner.byteOffset, length), 'binary'),
      BLOCK_BYTES,
      'latin1',
    );
    return hash('sha256', outer);
  };
}
