// The steps of "Backup and restore" in docs/operations.md.
import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fullEvent, times } from '../support/events.js';
import { expectIntact, newTenant, ok, tenantClient } from '../support/http.js';
import { QUIET, testFolder } from '../support/installation.js';
import { spawnService, tallystick } from '../support/processes.js';
import { postgresProgram, startDebianPostgres } from './debian.js';

test('a dump and the keys file restore to a new server, where the log verifies and goes on', async () => {
  const [old, fresh] = [await startDebianPostgres(), await startDebianPostgres()];
  const [oldData, freshData, backup] = [testFolder(), testFolder(), join(testFolder(), 'tallystick.dump')];
  const before = await newTenant((await spawnService({ ...QUIET, ...old.env, TALLYSTICK_DATA_DIR: oldData })).url);
  const { token } = await before.newKey('admin');
  const receipts = await before.append(times(50));
  await ok(before.post('/erasures', { reason: 'r', subject: 'user-1' }));
  await ok(before.post('/holds', { reason: 'r', filter: { actor: 'user-2' } }));
  const { jws } = await ok(before.post('/checkpoints'));

  execFileSync(postgresProgram('pg_dump'), ['--format=custom', '--file', backup, old.url('postgres')]);
  execFileSync(postgresProgram('pg_restore'), ['--exit-on-error', '--dbname', fresh.url('postgres'), backup]);
  const env = { ...QUIET, ...fresh.env, TALLYSTICK_DATA_DIR: freshData };
  expect(await tallystick(['serve'], env)).toMatchObject({ code: 2, stderr: expect.stringContaining('keys file') });

  copyFileSync(join(oldData, 'keys.json'), join(freshData, 'keys.json'));
  const after = tenantClient((await spawnService(env)).url, before.name, token);
  expect(await after.verify({ checkpoint: jws })).toMatchObject({ ok: true });
  expect(await ok(after.post('/entries', fullEvent(0)))).toEqual({ ...receipts[0], duplicate: true });
  await ok(after.put('/retention', { rules: [{ action: 'document.*', keep: 'PT0S' }] }));
  expect(await ok(after.post('/purges'))).toEqual({ purged: 34, held: 16 });
  await expectIntact(after);
}, 120_000);
