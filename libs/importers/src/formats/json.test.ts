import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read, readOne } from '../../../../test/support/read-log.js';
import { JsonSplitter } from './json.js';

function split(text, size) {
  const records = [];
  const splitter = new JsonSplitter((record) => records.push(record));
  for (let at = 0; at < text.length; at += size) splitter.write(text.slice(at, at + size));
  splitter.end();
  return records;
}

const value = fc.jsonValue({ maxDepth: 3 }).filter((json) => !/\de|\d{16}|\\ud/i.test(JSON.stringify(json)));
const objects = fc.array(
  fc.record({ a: value, b: fc.string({ unit: fc.constantFrom(...'{}[]",\\\n x'), size: 'medium' }) }),
  { minLength: 1 },
);
const pretty = (json) => JSON.stringify(json, null, 2);
const compact = (json) => JSON.stringify(json);

test.each([
  ['lines', (list) => list.map(compact).join('\n')],
  ['run together', (list) => list.map(compact).join('')],
  ['indented documents', (list) => list.map(pretty).join('\n')],
  ['an array', compact],
  ['an indented array', pretty],
  ['an array with line breaks and no indentation', (list) => pretty(list).replace(/^ +/gm, '')],
  ['wrappers run together', (list) => list.map((item) => compact({ Records: [item] })).join('')],
  ['a lookup', (list) => pretty({ Events: list, NextToken: 'abc' })],
  ['an event list', (list) => compact({ kind: 'EventList', apiVersion: 'audit.k8s.io/v1', metadata: {}, items: list })],
])('%s: the same objects, wherever the chunks end', (_name, write) => {
  fc.assert(
    fc.property(objects, fc.integer({ min: 1, max: 700 }), (list, size) => {
      expect(split(write(list), size).map((record) => record.parse())).toEqual(JSON.parse(compact(list)));
    }),
  );
});

test('a line that is cut anywhere takes no other with it', () => {
  const line = '{"action":"a","list":[{"b":"x\\"y"},2],"c":{"d":1}}';
  for (let length = 1; length < line.length; length++) {
    const cut = line.slice(0, length);
    expect(split(`${line}\n${cut}\n${line}\n`, 7).map(({ line, text }) => [line, text])).toEqual([
      [1, line],
      [2, cut],
      [3, line],
    ]);
  }
});

test('bad items of an array are reported by their lines', async () => {
  const { lines, rejects } = await read(
    '[\n  {"action":"a"},\n  5,\n  {"action":"b,\n  {\n    "action": oops\n  },\n  {"action":"c"},\n',
  );
  expect(lines).toEqual([2, 8]);
  expect(rejects).toEqual([
    [3, 'is not a JSON object'],
    [4, 'is not valid JSON'],
    [5, 'is not valid JSON'],
    [9, 'the input ends inside an array, so some may be missing'],
  ]);
});

test('text around objects is never dropped silently', async () => {
  const { lines, rejectedTexts } = await read(
    'starting up\n{"action":"a"} and more\n[INFO] x\n{"Records":[{"action":"b"}],"more":1}\n',
  );
  expect(lines).toEqual([4]);
  expect(rejectedTexts).toEqual(['starting up', '{"action":"a"} and more', '[INFO] x', ',"more":1}']);
});

test('a record too large to hold is cut, and the next is read', async () => {
  const { lines, rejects, rejectedTexts } = await read(`[{"action":"${'x'.repeat(5 * 2 ** 20)}"},{"action":"a"}]`);
  expect([lines, rejects, rejectedTexts[0].length]).toEqual([[1], [[1, 'is larger than 256 KiB']], 4 * 2 ** 20]);
});

test('64-bit integers, nanoseconds and __proto__ are kept', async () => {
  expect(await readOne('{"action":"a","ts":1772359200123456789,"n":18446744073709551615,"__proto__":{"x":1}}')).toEqual(
    {
      action: 'a',
      occurredAt: '2026-03-01T10:00:00.123456789Z',
      metadata: { n: '18446744073709551615', ['__proto__']: { x: 1 } },
    },
  );
});
