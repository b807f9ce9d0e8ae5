import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, splitJsonArray } from './json-text.js';

test.each([
  ['9007199254740992', 2 ** 53],
  ['-9007199254740993', '-9007199254740993'],
  ['9007199254740993.0', '9007199254740993.0'],
  ['100000000000000000000', '100000000000000000000'],
  ['1e20', 1e20],
  ['0.12345678901234567', 0.12345678901234566],
  ['0.123456789012345678', '0.123456789012345678'],
  ['1.50000000000000000000', 1.5],
  ['0.00000000000000000000001', 1e-23],
  ['1e999', '1e999'],
  ['1E-999', '1E-999'],
  ['0e999', 0],
  ['5e-324', 5e-324],
  ['1.2345e-323', '1.2345e-323'],
  ['"12345678901234567890 \\" 1e999"', '12345678901234567890 " 1e999'],
  ['"\\ud83d\\ude00 \\ud83d \\ude00 \\\\ud83d"', '😀 \ufffd \ufffd \\ud83d'],
])('%s is read as %s', (text, value) => {
  expect(parseJson(`[true,${text}]`)).toEqual([true, value]);
  expect(parseJson(` ${text}`)).toEqual(value);
  expect(parseJson(`[\n${text}]`)).toEqual([value]);
  expect(parseJson(`{"a":\t${text}}`)).toEqual({ a: value });
});

test.each(['{12345678901234567890:1}', '[012345678901234567890]', '[1e999e]', '"open', '', '{"a":1} x'])(
  '%s is refused',
  (text) => {
    expect(() => parseJson(text)).toThrow(/^is not valid JSON: expected [\w ,}\]\\]+ at line 1, column \d+$/);
  },
);

test.each([
  ['[', ']'],
  ['{"a":', '}'],
  ['[{"a":', '}]'],
])('%s is taken as deep as the limit, and no deeper', (open, close) => {
  const nested = open.repeat(4 / close.length) + '"[["' + close.repeat(4 / close.length);
  expect(parseJson(nested, 4)).toEqual(JSON.parse(nested));
  expect(() => parseJson(nested.replace('"[["', '[]'), 4)).toThrow('nested more than 4 levels');
});

const safe = fc
  .jsonValue({ stringUnit: 'binary', maxDepth: 4 })
  .filter((value) => !/\d{16}/.test(JSON.stringify(value)));

test('ordinary JSON is read as JSON.parse reads it', () => {
  fc.assert(
    fc.property(safe, fc.nat(2), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(parseJson(text)).toEqual(JSON.parse(text));
    }),
  );
});

test('an array is accepted item by item exactly when it is accepted whole', () => {
  const outcome = (read) => {
    try {
      return read();
    } catch {
      return 'refused';
    }
  };
  const pieces = fc.array(
    fc.constantFrom('[', ']', '{', '}', ',', ':', '"', '"a"', '"\\\\"', '\\', '1', ' ', '\u00a0', '{"a":[1,2]}'),
    { maxLength: 6 },
  );
  fc.assert(
    fc.property(pieces, fc.constantFrom(']', ']\n', ']\u00a0', ''), (middle, end) => {
      const text = `[${middle.join('')}${end}`;
      expect(outcome(() => Array.from(splitJsonArray(text), (item) => parseJson(item)))).toEqual(
        outcome(() => JSON.parse(text)),
      );
    }),
    { numRuns: 5000 },
  );
});
