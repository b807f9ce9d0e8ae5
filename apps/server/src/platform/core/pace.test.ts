import { expect, onTestFinished, test, vi } from 'vitest';

const rests = vi.hoisted(() => []);
vi.mock('node:timers/promises', () => ({
  setImmediate: async () => void rests.push(0),
  setTimeout: async (ms) => void rests.push(ms),
}));

test('while appends arrive, long work rests twice as long as each slice took', async () => {
  vi.resetModules();
  const { claimPriority, pacedMap } = await import('./pace.js');
  let now = 1000;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  await pacedMap([1.5, 12, 300, 1], (ms) => (claimPriority(), (now += ms)));
  now += 100;
  await pacedMap([12, 1], (ms) => (now += ms));
  expect(rests).toEqual([2, 24, 50, 0]);
});
