import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextWindow, within } from './windows.js';

const numbersIn = (ranges, order) =>
  ranges.flatMap(([from, to]) =>
    Array.from({ length: to - from + 1 }, (_, offset) => (order === 'asc' ? from + offset : to - offset)),
  );

const stretches = fc.array(fc.tuple(fc.integer({ min: 1, max: 50 }), fc.nat(1500)), { maxLength: 8 }).map((steps) => {
  let last = 0;
  return steps.map(([gap, length]) => [last + gap, (last += gap + length)]);
});

test('windows cover every stretch once and in order, within their bounds', () => {
  const walks = [fc.constantFrom('asc', 'desc'), fc.constantFrom(100, 5000, Infinity), fc.integer({ min: 1, max: 5 })];
  fc.assert(
    fc.property(stretches, ...walks, (ranges, order, width, most) => {
      const all = order === 'asc' ? ranges : ranges.toReversed();
      const read = [];
      for (let ahead = all; ahead.length > 0;) {
        const window = nextWindow(ahead, order, width, most);
        const numbers = numbersIn(window, order);
        expect(window.length).toBeLessThanOrEqual(most);
        expect(numbers.length).toBeLessThanOrEqual(width);
        read.push(...numbers);
        ahead = within(ahead, order === 'asc' ? [read.at(-1) + 1, Infinity] : [0, read.at(-1) - 1]);
      }
      expect(read.join()).toBe(numbersIn(all, order).join());
    }),
  );
});

test('short stretches share a window, and a long one has its own', () => {
  const [first, second, long] = [
    [1, 512],
    [2048, 2559],
    [4096, 9000],
  ];
  expect(nextWindow([first, second, long], 'asc', Infinity, 8)).toEqual([first, second]);
  expect(nextWindow([long, second], 'desc', Infinity, 8)).toEqual([long]);
});
