import { CompiledQuery, sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { isUnavailable, PREPARED, ScopedPool } from '#database';
import { useService } from '../../support/service.js';

const service = useService();

function oneConnection() {
  const pool = new ScopedPool(service.urls.service, 'none', { name: 'test', size: 1 });
  onTestFinished(() => pool.close());
  const run = (query) =>
    pool.transaction({ tenants: [], snapshot: true }, async (tx) => (await query.execute(tx)).rows);
  return {
    run,
    split: async (text) => (await pool.call(1, CompiledQuery.raw('select split_rows($1) as row', [text]))).rows,
    add: async (a, b) => (await run(sql`select ${a}::integer + ${sql.lit(b)} as sum ${PREPARED}`))[0].sum,
    countPrepared: async () => (await run(sql`select count(*) from pg_prepared_statements where ${true}`))[0].count,
  };
}

test('a direct connection prepares each marked statement once, and no more than 32', async () => {
  const { add, countPrepared } = oneConnection();
  expect([await add(1, 0), await add(2, 0), await countPrepared()]).toEqual([1, 2, 1]);
  for (let n = 1; n < 40; n++) expect(await add(1, n)).toBe(n + 1);
  expect(await countPrepared()).toBe(32);
});

test('one that finds a statement gone fails in a way that may be retried, and prepares no more', async () => {
  const { run, add, countPrepared } = oneConnection();
  await add(1, 1);
  await run(sql`deallocate all`);
  await expect(add(1, 1)).rejects.toSatisfy(isUnavailable);
  expect([await add(1, 1), await add(1, 2), await countPrepared()]).toEqual([2, 3, 0]);
});

test('a call that is its own transaction is prepared too', async () => {
  const { split, countPrepared } = oneConnection();
  expect([await split('a'), await split('b'), await countPrepared()]).toEqual([[{ row: ['a'] }], [{ row: ['b'] }], 1]);
});
