import { expect, test } from 'vitest';
import { parseEntryNumbers } from './entry-numbers.js';

test('numbers and ranges are read however they are separated, each once', () => {
  expect(parseEntryNumbers(' #12,7; 40 - 42\n41–43, 1204 ')).toEqual([12, 7, 40, 41, 42, 43, 1204]);
});

test.each([
  ['1,204', 'thousands'],
  ['5-3', 'such as'],
  ['0', 'such as'],
  ['1.5', 'such as'],
  ['4-', 'such as'],
  ['1-999999999999', 'at most'],
  [' , ', 'at least'],
])('%j is refused', (text, reason) => expect(() => parseEntryNumbers(text)).toThrow(reason));
