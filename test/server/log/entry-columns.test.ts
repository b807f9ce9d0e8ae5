import { expect, test } from 'vitest';
import { CONTENT_COLUMNS, Database, ENTRY_COLUMNS, PLACE_COLUMNS } from '#database';
import { contentFields, entryRecords } from '../../../apps/server/src/log/entries/entry-record.js';
import { selectSeqs } from '../../../apps/server/src/log/index.js';
import { useService } from '../../support/service.js';

const service = useService();
const SQL_TYPES = {
  number: ['integer', 'bigint'],
  nanoseconds: ['bigint'],
  time: ['timestamp with time zone'],
  bytes: ['bytea'],
  text: ['text'],
};

test('the table has the columns that are described, of those kinds, and no others', async () => {
  const columns = await service.sql(`select column_name as name, data_type as type, is_nullable = 'YES' as nullable
    from information_schema.columns where table_name = 'entries'`);
  expect(columns.map(({ name }) => name).sort()).toEqual(Object.keys(ENTRY_COLUMNS).sort());
  for (const { name, type, nullable } of columns) {
    const kind = ENTRY_COLUMNS[name];
    expect(SQL_TYPES[kind.replace('?', '')], name).toContain(type);
    expect(kind.endsWith('?'), name).toBe(nullable);
  }
});

test('extend_logs puts each field in the column of its name, and the row is read back the same', async () => {
  const tenant = await service.newTenant();
  const distinct = (kind, n) =>
    ({ number: n, nanoseconds: `${2n ** 62n + BigInt(n)}`, time: 1_700_000_000_123, bytes: `ab${n}`, text: `é${n}` })[
      kind.replace('?', '')
    ];
  const written = Object.entries({ ...PLACE_COLUMNS, ...CONTENT_COLUMNS });
  const row = Object.fromEntries(written.map(([name, kind], index) => [name, distinct(kind, 10 + index)]));
  row.tenant_id = tenant.id;

  const [{ head }] = await service.sql(
    `select concat_ws(E'\\x1f', tenant_id, hash_record_extended(heads, 0), size, signed_size, recorded_at, '', '', '', '', '') as head from heads where tenant_id = $1`,
    [tenant.id],
  );
  await service.sql("select extend_logs('none', $1, $2, $3, '', '', '', $4)", [
    tenant.id,
    entryRecords([{ place: row, content: contentFields(row) }]),
    head,
    tenant.id,
  ]);

  const [stored] = await service.sql('select * from entries where tenant_id = $1 and seq = $2', [tenant.id, row.seq]);
  const plain = (value) =>
    value instanceof Date ? value.getTime() : Buffer.isBuffer(value) ? value.toString('hex') : value;
  for (const [name] of written) expect(String(plain(stored[name])), name).toBe(String(row[name]));

  const database = new Database(service.urls.service, 'none');
  const { rows } = await database
    .read(tenant, (tx) => selectSeqs(tx, tenant.id, [row.seq]))
    .finally(() => database.close());
  expect(rows).toEqual([{ ...row, hidden: null }]);
});
