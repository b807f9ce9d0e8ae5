import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read, readOne } from '../../../../test/support/read-log.js';

const HEADER = 'occurredAt,action,actor_id,message,costCentre';
const ROWS = [
  '2026-03-14T10:00:00Z,invoice.paid,u_1,"Café “Süd” paid 5 €\nin full",7',
  '2026-03-15T10:00:00Z,invoice.sent,u_2,,',
];
const CLEAN = `${[HEADER, ...ROWS].join('\n')}\n`;
const EVENTS = [
  {
    action: 'invoice.paid',
    occurredAt: '2026-03-14T10:00:00Z',
    actor: { id: 'u_1' },
    message: 'Café “Süd” paid 5 €\nin full',
    metadata: { costcentre: '7' },
  },
  { action: 'invoice.sent', occurredAt: '2026-03-15T10:00:00Z', actor: { id: 'u_2' } },
];
const windows1252 = (text) =>
  Buffer.from(text.replace('€', '\x80').replace('“', '\x93').replace('”', '\x94'), 'latin1');

test.each([
  ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['semicolons in Windows-1252', windows1252(CLEAN.replaceAll(',', ';'))],
  ['tabs in UTF-16', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['a sep line', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
  ['a title and details', `Audit report,,,,\nDate,2026-04-01\nUser,admin\n\n${CLEAN}`],
  ['empty rows and a repeated header', [HEADER, '', ROWS[0], ',,,,', '  ', HEADER, ROWS[1], ',,,,'].join('\n')],
  ['capitals', CLEAN.replace(HEADER, HEADER.toUpperCase())],
  ['words for names', CLEAN.replace('occurredAt,action,actor_id', 'Occurred At, Action ,Actor ID')],
  ['spaces and an empty last column', [HEADER, ...ROWS].map((row) => `${row.replaceAll(',', ', ')},`).join('\n')],
  ['no empty cells at the end', CLEAN.replace(/,,\n$/, '')],
])('%s: the same events and ids as a clean file', async (_name, content) => {
  const { events, rejects, ids } = await read(content);
  expect([events, rejects]).toEqual([EVENTS, []]);
  expect(ids).toEqual((await read(CLEAN)).ids);
});

test('any cells survive quoting, with any separator', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a,;\t|"\n é'), maxLength: 8 }).map((text) => text.trim());
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(cell, cell)), fc.constantFrom(...',;\t|'), async (rows, separator) => {
      const quote = (text) => (/[,;\t|"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const table = [['x', 'y', 'action'], ...rows.map((row) => [...row, 'a'])];
      const { events } = await read(table.map((row) => row.map(quote).join(separator)).join('\n'));
      expect(events.map(({ metadata }) => [metadata?.x ?? '', metadata?.y ?? ''])).toEqual(rows);
    }),
  );
});

test('a bad row takes no other with it', async () => {
  const rows = [
    'action,message',
    'a,"never closed',
    'b,fine',
    'c,"quoted"',
    'd,one,too many',
    'e,5" disk',
    'End of report',
    ',no action',
    'Total,5',
    'f,"open',
    'g,last',
  ];
  const { events, rejects } = await read(rows.join('\n'));
  expect(events.map(({ action, message }) => `${action} ${message}`)).toEqual([
    'b fine',
    'c quoted',
    'e 5" disk',
    'g last',
  ]);
  expect(rejects.map(([line]) => line)).toEqual([2, 5, 7, 8, 9, 10]);
});

test('a row whose action is missing is not taken for a log line', async () => {
  const { rejects } = await read('time,action,message\n2026-03-01T10:00:00Z,,hello\n');
  expect(rejects).toEqual([[2, expect.stringContaining('has no action')]]);
  expect(await readOne('time,message\n2026-03-01T10:00:00Z,hello\n')).toMatchObject({ action: 'log' });
});

test('columns for the parts of members, JSON in cells, and a date apart from its time', async () => {
  const header = 'Date,Time,Event,User,Actor Name,target.id,Target Type,Result,IP,Tags,Metadata,userSSN,note,note,id';
  expect(
    await readOne(
      `${header}\n14/03/2026,2:05 PM,doc.read,u_1,Admin,d_1,doc,Failed,192.0.2.1,"a, b","{""n"":1}",1,x,y,9`,
    ),
  ).toEqual({
    action: 'doc.read',
    occurredAt: '2026-03-14T14:05:00Z',
    outcome: 'failure',
    actor: { id: 'u_1', name: 'Admin' },
    targets: [{ id: 'd_1', type: 'doc' }],
    context: { ip: '192.0.2.1' },
    tags: ['a', 'b'],
    metadata: { n: 1, user_ssn: '1', note: ['x', 'y'], id: '9' },
  });
});

test('a header with no known name is found by --map', async () => {
  const table = 'Bericht\nVorgang;Wer\nLogin;u_1\n';
  await expect(read(table)).rejects.toThrow('--map action=COLUMN');
  expect(await readOne(table, { map: ['action=VORGANG', 'actor=Wer'] })).toEqual({
    action: 'Login',
    actor: { id: 'u_1' },
  });
});
