import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toJson } from './to-json.js';

test('JSON comes back as it was', () => {
  fc.assert(
    fc.property(fc.jsonValue(), (value) => void expect(JSON.stringify(toJson(value))).toBe(JSON.stringify(value))),
  );
});

test('anything becomes JSON that survives being written and read', () => {
  const kinds = {
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withBoxedValues: true,
    withNullPrototype: true,
    withSparseArray: true,
  };
  fc.assert(
    fc.property(fc.anything(kinds), (value) => {
      const text = JSON.stringify(toJson([value]));
      expect(text).not.toContain('[Failed');
      expect(JSON.stringify(toJson(JSON.parse(text)))).toBe(text);
    }),
  );
});

const shared = { a: 1 };
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const endless = () => ({ toLogFormat: endless });

test.each([
  ['an object that is met twice', () => [shared, shared], [shared, shared]],
  ['a map', () => new Map([[1, new Set([2n])]]), { 1: ['2'] }],
  [
    'a map whose keys would collide',
    () =>
      new Map([
        [1, 'a'],
        ['1', 'b'],
      ]),
    [
      [1, 'a'],
      ['1', 'b'],
    ],
  ],
  ['bytes', () => Buffer.from('hi'), 'aGk='],
  ['an invalid date', () => new Date(NaN), 'Invalid Date'],
  ['a URL', () => new URL('https://example.com/a'), 'https://example.com/a'],
  ["another realm's error", () => runInNewContext('new RangeError("no")'), expect.objectContaining({ message: 'no' })],
  [
    'a getter that throws',
    () => ({
      get a() {
        throw new RangeError();
      },
      b: 1,
    }),
    { a: '[Failed: RangeError]', b: 1 },
  ],
  [
    'an error with toJSON',
    () => Object.assign(new Error('no'), { socket: {}, toJSON: () => ({ status: 500 }) }),
    { name: 'Error', message: 'no', status: 500, stack: expect.any(String) },
  ],
  ['a revoked proxy', () => [revoked.proxy], ['[Failed: TypeError]']],
  ['a log form without end', endless, '[Too deep]'],
])('%s', (_name, make, expected) => {
  expect(toJson(make())).toEqual(expected);
});

test('nesting is cut where the service would refuse it', () => {
  const nested = (depth, leaf) => (depth === 0 ? leaf : [nested(depth - 1, leaf)]);
  expect(toJson(nested(64, 1))).toEqual(nested(64, 1));
  expect(toJson(nested(1000, 1))).toEqual(nested(64, '[Too deep]'));
});
