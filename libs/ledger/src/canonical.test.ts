import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalize } from './canonical.js';
import * as browser from './sha256.browser.js';
import * as node from './sha256.node.js';

const naive = (value) => {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(naive).join(',')}]`;
  const names = Object.keys(value).sort();
  return `{${names.map((name) => `${JSON.stringify(name)}:${naive(value[name])}`).join(',')}}`;
};

test('agrees with the plain definition', () => {
  fc.assert(fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => canonicalize(value) === naive(value)));
});

test('sorts by UTF-16 code units, also names that look like numbers', () => {
  expect(canonicalize({ 9: 1, 10: 2, '\ufb33': 3, '😀': 4, a: undefined })).toBe('{"10":2,"9":1,"😀":4,"\ufb33":3}');
});

test.each([NaN, Infinity, 1n, undefined, [undefined]])('refuses %s', (value) => {
  expect(() => canonicalize(value)).toThrow(TypeError);
});

test('a browser hashes as Node does', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.string(), (one, two) => {
      const results = [browser, node].map(({ sha256, hashChildren, createSha256 }) => {
        const running = createSha256();
        running.update(one);
        running.update(two);
        return [hashChildren(sha256(one), sha256(two)), running.hex()];
      });
      expect(results[0]).toEqual(results[1]);
    }),
  );
});
