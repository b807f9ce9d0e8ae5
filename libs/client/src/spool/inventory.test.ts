import { expect, test } from 'vitest';
import { settledFiles } from './inventory.js';
import { parseFileName } from './spool-file.js';

const file = (writer, stamp) => parseFileName(`v1.${String(stamp).padStart(16, '0')}.${writer}.10.acme.eu.jsonl`);

test('a file is taken only once a listing is sure to show all that its writer made before it', () => {
  const earlier = [file('a', 2), file('b', 9)];
  const listing = [file('a', 1), file('a', 2), file('a', 4), file('c', 3)];
  expect(settledFiles(earlier, listing)).toMatchObject([
    { writer: 'a', stamp: 1, bytes: 10, tenant: 'acme.eu' },
    { writer: 'a', stamp: 2 },
  ]);
});
