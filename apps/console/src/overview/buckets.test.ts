import { expect, test } from 'vitest';
import { axisTop, bucketsOf } from './buckets.js';

test.each([
  ['hour', 330, ['2026-03-04T08:30', '2026-03-04T09:30']],
  ['day', -300, ['2026-03-03T05:00', '2026-03-04T05:00']],
  ['week', 60, ['2026-02-22T23:00', '2026-03-01T23:00']],
])('buckets of one %s, %i minutes from UTC, begin on the local boundary', (interval, offset, starts) => {
  const buckets = bucketsOf({ interval, length: 2 }, Date.parse('2026-03-04T10:15:00Z'), offset);
  expect(buckets.map(({ from }) => from.toISOString().slice(0, 16))).toEqual(starts);
});

test('the axis is round, and halves to a whole number', () => {
  expect([0, 1, 3, 9, 10, 21, 174, 8001].map(axisTop)).toEqual([2, 2, 4, 10, 20, 30, 200, 10_000]);
});
