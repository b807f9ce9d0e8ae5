import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hmacWith } from './hmac.js';

test("is OpenSSL's HMAC, for texts and bytes of any length in any order", () => {
  const edges = fc.constantFrom(
    '',
    '\ud800',
    '€'.repeat(4096),
    '€'.repeat(4097),
    Buffer.alloc(4096, 1),
    Buffer.alloc(4097, 1),
  );
  const texts = fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.uint8Array(), edges));
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 64 }), texts, (key, each) => {
      expect(each.map(hmacWith(Buffer.from(key)))).toEqual(
        each.map((text) => createHmac('sha256', key).update(text).digest('hex')),
      );
    }),
  );
});
