import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeSet, SeqBitmap } from './ranges.js';

const range = fc.tuple(fc.integer({ min: 1, max: 60 }), fc.nat(8)).map(([from, more]) => [from, from + more]);
const members = ([from, to]) => Array.from({ length: to - from + 1 }, (_, n) => from + n);

test('a RangeSet is the set of its numbers, in the fewest ranges', () => {
  fc.assert(
    fc.property(fc.array(range), range, (added, asked) => {
      const set = new RangeSet();
      for (const each of added) set.add(...each);
      const plain = new Set(added.flatMap(members));
      expect(set.ranges.flatMap(members)).toEqual([...plain].sort((a, b) => a - b));
      expect(set.ranges.every(([, to]) => !plain.has(to + 1))).toBe(true);
      expect([...set.gaps(...asked)].flatMap(members)).toEqual(members(asked).filter((seq) => !plain.has(seq)));
      expect(set.overlaps(...asked)).toBe(members(asked).some((seq) => plain.has(seq)));
    }),
  );
});

test('a SeqBitmap gives back what was added', () => {
  const seqs = [1, 7, 8, 4095, 4096, 4097, 2 ** 40 + 3];
  const bitmap = new SeqBitmap();
  for (const seq of seqs) bitmap.add(seq);
  expect([...bitmap]).toEqual(seqs);
});
