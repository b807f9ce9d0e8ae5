import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { ExpiringCache } from './expiring-cache.js';

afterEach(() => vi.restoreAllMocks());

/** A cache of a second, whose first lookup has found `first` at the time 0. The later ones wait to be settled. */
async function stage() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const lookups = [];
  const cache = new ExpiringCache(1000, () => new Promise((resolve, reject) => lookups.push({ resolve, reject })));
  void cache.get('key');
  lookups[0].resolve('first');
  await nextTurn();
  return { cache, lookups, recallAt: async (time) => (await nextTurn(), (now = time), cache.recall('key')) };
}

test('a value in steady use is renewed once before it ends, and lives from when its own lookup began', async () => {
  const { lookups, recallAt } = await stage();
  expect([await recallAt(700), lookups.length]).toEqual(['first', 1]);
  expect([await recallAt(800), await recallAt(900), lookups.length]).toEqual(['first', 'first', 2]);
  lookups[1].resolve('second');
  expect([await recallAt(1799), await recallAt(1800)]).toEqual(['second', undefined]);
});

test.each([
  ['is slow', () => undefined],
  ['fails', ({ reject }) => reject(new Error('down'))],
  ['finds nothing', ({ resolve }) => resolve(undefined)],
])('a renewal that %s makes the old value last no longer', async (_, settle) => {
  const { lookups, recallAt } = await stage();
  await recallAt(800);
  settle(lookups[1]);
  expect([await recallAt(999), await recallAt(1000)]).toEqual(['first', undefined]);
});

test('a renewal does not bring back what was forgotten meanwhile', async () => {
  const { cache, lookups, recallAt } = await stage();
  await recallAt(800);
  cache.forget('key');
  lookups[1].resolve('second');
  expect(await recallAt(900)).toBeUndefined();
});
