import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ServiceError } from '../core/errors.js';
import { TaskRunner } from './task-runner.js';

// Each step takes a whole turn.
beforeEach(() => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 10));
});
afterEach(() => vi.restoreAllMocks());

function stage() {
  const [steps, reports] = [[], []];
  function* work({ name, pauses = 0, parts = 0, error }) {
    for (let n = 0; n < pauses + parts; n++) {
      steps.push(name);
      yield n < pauses ? undefined : { name };
    }
    steps.push(name);
    if (error) throw error;
    return { name };
  }
  const otherWork = (input) => work(input);
  const runner = new TaskRunner([work, otherWork], (report) => reports.push(report));
  return {
    steps,
    reports,
    runner,
    start: (id, tenant, input, task = 'work') => runner.take({ kind: 'start', id, tenant, task, input }),
    async settle() {
      for (let turn = 0; turn < 50; turn++) await nextTurn();
    },
  };
}

test("tenants take turns, and a tenant's tasks go oldest first", async () => {
  const { start, settle, steps } = stage();
  start(1, 1, { name: 'a1', pauses: 2 });
  start(2, 1, { name: 'a2' });
  start(3, 2, { name: 'b1', pauses: 1 });
  await settle();
  expect(steps).toEqual(['a1', 'b1', 'a1', 'b1', 'a1', 'a2']);
});

test("a tenant's kinds of task share its turns, and take none of another tenant's", async () => {
  const { start, settle, steps } = stage();
  start(1, 1, { name: 'a1', pauses: 1 });
  start(2, 1, { name: 'a2' });
  start(3, 1, { name: 'other', pauses: 1 }, 'otherWork');
  start(4, 2, { name: 'b', pauses: 3 });
  await settle();
  expect(steps).toEqual(['a1', 'b', 'other', 'b', 'a1', 'b', 'other', 'b', 'a2']);
});

test('a task keeps two parts ahead of its reader, holds up no other, and can be stopped', async () => {
  const { start, settle, runner, reports } = stage();
  start(1, 1, { name: 'long', parts: 9 });
  start(2, 1, { name: 'short' });
  await settle();
  expect(reports.map(({ id }) => id)).toEqual([1, 1, 2]);
  for (const kind of ['more', 'stop', 'more']) {
    runner.take({ kind, id: 1 });
    await settle();
  }
  expect(reports.map(({ id }) => id)).toEqual([1, 1, 2, 1]);
});

test('a task that throws fails alone', async () => {
  const { start, settle, reports } = stage();
  start(1, 1, { name: 'bad', error: new ServiceError('too_large', 'Too large.') });
  start(2, 1, { name: 'good' });
  await settle();
  expect(reports).toMatchObject([{ failure: { code: 'too_large' } }, { part: { name: 'good' }, isLast: true }]);
});

test('a task that returns a promise gives what that settles to', async () => {
  const reports = [];
  function* promising({ fails }) {
    yield;
    return fails ? Promise.reject(new ServiceError('too_large', 'Too large.')) : Promise.resolve({ name: 'late' });
  }
  const runner = new TaskRunner([promising], (report) => reports.push(report));
  for (const id of [0, 1]) runner.take({ kind: 'start', id, tenant: 1, task: 'promising', input: { fails: id === 1 } });
  await stage().settle();
  expect(reports).toMatchObject([
    { id: 0, part: { name: 'late' }, isLast: true },
    { id: 1, failure: { code: 'too_large' } },
  ]);
});
