import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalize } from '#ledger';
import { ByteWriter } from './byte-writer.js';

/** From a writer that is too small for anything, so that it grows in the middle of every kind of write. */
function written(write) {
  const out = new ByteWriter(1);
  write(out);
  return Buffer.from(out.since(0));
}

const texts = fc.oneof(
  fc.string({ unit: 'binary-ascii', maxLength: 70, size: 'max' }),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('\ud800', 'a'.repeat(64), 'a'.repeat(65), `${'a'.repeat(63)}"`),
);

test('writes the UTF-8 of canonical JSON', () => {
  const values = fc.oneof(
    fc.jsonValue({ stringUnit: 'binary' }),
    fc.dictionary(texts, fc.option(texts, { nil: undefined })),
  );
  fc.assert(
    fc.property(fc.array(values), (each) => {
      expect(written((out) => out.json(each))).toEqual(Buffer.from(canonicalize(each)));
    }),
  );
});

test.each([NaN, 1n, undefined, [undefined]])('refuses %s as JSON', (value) => {
  expect(() => written((out) => out.json([value]))).toThrow(TypeError);
});

test('writes texts, digits and numbers as Buffer does', () => {
  fc.assert(
    fc.property(texts, fc.uint8Array(), fc.integer(), fc.maxSafeInteger(), (text, bytes, integer, long) => {
      const hex = Buffer.from(bytes).toString('hex');
      const numbers = Buffer.alloc(20);
      numbers.writeInt32BE(integer);
      numbers.writeBigInt64BE(BigInt(long), 4);
      numbers.writeBigInt64BE(1024n * BigInt(long), 12);
      const all = written((out) => {
        out.text(text);
        out.toHex(bytes, 0, bytes.length);
        out.fromHex(hex);
        out.copy(bytes);
        out.integer(integer);
        out.long(long);
        out.long(1024n * BigInt(long));
      });
      expect(all).toEqual(Buffer.concat([Buffer.from(text), Buffer.from(hex), bytes, bytes, numbers]));
    }),
  );
});
