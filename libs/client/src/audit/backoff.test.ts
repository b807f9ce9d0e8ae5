import { expect, test } from 'vitest';
import { backoffMs } from './backoff.js';

test.each([
  [1, 100],
  [4, 800],
  [5000, 10_000],
])('after %i failures the wait is spread below %i ms', (failures, most) => {
  const waits = Array.from({ length: 50 }, () => backoffMs(failures));
  expect(waits.filter((wait) => wait < most / 2 || wait > most)).toEqual([]);
  expect(new Set(waits).size).toBeGreaterThan(40);
});
