import { expect, test } from 'vitest';
import { fullEvent, times } from '../support/events.js';
import { newTenant, ok } from '../support/http.js';
import { QUIET, testFolder } from '../support/installation.js';
import { startLoad } from '../support/load.js';
import { query } from '../support/postgres.js';
import { spawnService } from '../support/processes.js';
import { startDebianPostgres, startPgBouncer } from './debian.js';

test('migrating, appending, searching, erasing, purging and verifying through PgBouncer in transaction mode', async () => {
  // As the superuser, so that the role too must be set afresh in every transaction.
  const pooled = await startPgBouncer(await startDebianPostgres());
  const env = {
    ...QUIET,
    DATABASE_URL: pooled,
    TALLYSTICK_DATA_DIR: testFolder(),
    TALLYSTICK_CHECKPOINT_SECONDS: '0.1',
  };
  const urls = (await Promise.all(times(2, () => spawnService(env)))).map(({ url }) => url);
  const tenants = [await newTenant(urls[0]), await newTenant(urls[1])];
  const loads = tenants.map(({ name }) => startLoad(urls, name, { writers: 4 }));

  const [tenant] = tenants;
  await tenant.append(times(700, (n) => fullEvent(n, { id: `old-${n}`, message: `ÉCOLE ${n}` })));
  expect(await tenant.search({ q: 'école 69', target: 'folder-1', from: '2026-03-01' })).toHaveLength(6);
  expect(await ok(tenant.get('/stats', { action: 'document.*', groupBy: 'outcome' }))).toMatchObject({
    total: 700,
    groups: [{ key: 'success', count: 700 }],
  });
  expect(await ok(tenant.post('/erasures', { reason: 'r', subject: 'doc-699' }))).toMatchObject({ held: 0 });
  await ok(tenant.put('/retention', { rules: [{ action: 'document.*', keep: 'PT0S' }] }));
  expect(await ok(tenant.post('/purges'))).toEqual({ purged: 700, held: 0 });

  for (const load of loads) await load.progress();
  for (const load of loads) await load.expectNothingLost();
  const leftOver = await Promise.all(
    times(6, () =>
      query(
        pooled,
        "select current_user, coalesce(current_setting('tallystick.tenants', true), '') as scope, (select count(*)::int from pg_prepared_statements) as prepared",
      ),
    ),
  );
  expect(leftOver.flat()).toEqual(times(6, () => ({ current_user: 'postgres', scope: '', prepared: 0 })));
}, 120_000);
