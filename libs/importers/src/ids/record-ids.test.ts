import { hash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../../../../test/support/read-log.js';
import { Occurrences } from './occurrences.js';

const timed = (message) => `time=2026-03-01T10:00:00 msg=${message}\n`;
const idsOf = async (log, flags = {}) => (await read(log, flags)).ids;

test('counts are exact, also once they have overflowed to disk', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(400), { minLength: 600, maxLength: 900 }), (keys) => {
      const occurrences = new Occurrences([1, 2]);
      const counts = keys.map((key) => occurrences.count(hash('sha256', String(key), 'buffer')));
      occurrences.close();
      expect(counts).toEqual(keys.map((key, index) => keys.slice(0, index).filter((other) => other === key).length));
    }),
    { numRuns: 5 },
  );
});

test('ids are distinct, and outlast lines that are added or mended anywhere', async () => {
  const lines = fc.array(fc.constantFrom(timed('a'), timed('b'), 'broken "\n'));
  await fc.assert(
    fc.asyncProperty(lines, lines, lines, async (before, added, after) => {
      const flags = { format: 'logfmt' };
      const first = await idsOf([...before, ...after].join(''), flags);
      const second = await idsOf([...before, ...added, ...after].join(''), flags);
      expect(new Set(second).size).toBe(second.length);
      expect(second).toEqual(expect.arrayContaining(first));
    }),
    { numRuns: 40 },
  );
});

test('no option but --source changes an id', async () => {
  const ids = await idsOf(timed('a'));
  expect(await idsOf(timed('a'), { timezone: 'Asia/Tokyo', map: ['action=msg'], set: ['service=x'] })).toEqual(ids);
  expect(await idsOf(timed('a'), { source: 'web-2' })).not.toEqual(ids);
});

test('a record with no time is not mistaken for its like in another file', async () => {
  const [monday, tuesday] = [await idsOf('msg=monday\nmsg=ping\n'), await idsOf('msg=tuesday\nmsg=ping\n')];
  expect(monday[1]).not.toBe(tuesday[1]);
  expect((await idsOf('msg=monday\nmsg=more\nmsg=ping\n'))[2]).toBe(monday[1]);
});

test.each([
  [
    'I, [2026-03-01T10:00:00.000001 #7]  INFO -- web: [t] hi',
    '{"message":"hi","pid":7,"progname":"web","severity":"INFO","tags":["t"],"time":"2026-03-01T10:00:00.000001"}',
  ],
  [
    '[2026-03-01T10:00:00.001 INFO  web(7)] hi [a:1]',
    '{"attributes":{"a":"1"},"message":"hi","pid":7,"progname":"web","severity":"INFO","time":"2026-03-01T10:00:00.001"}',
  ],
  ['ts=1772359200 a=1', '{"a":"1","ts":"1772359200"}'],
  ['{ "ts": 1772359200, "action": "a" }', '{"action":"a","ts":1772359200}'],
  ['Event Time,Action\n2026-03-01 10:00,a', '{"action":"a","eventtime":"2026-03-01 10:00"}'],
])('the id of %j is the one that logs already hold', async (log, fields) => {
  expect(await idsOf(log)).toEqual([`tallystick-import-1:${hash('sha256', `["",""]${fields}`, 'base64url')}:0`]);
});
