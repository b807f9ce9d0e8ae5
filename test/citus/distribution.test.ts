import { join } from 'node:path';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { migrate } from '#database';
import { appendOnly, isolateTenants, migrations } from '#migrations';
import { diagnose } from '#server';
import { citus } from '../support/citus.js';
import { times } from '../support/events.js';
import { expectIntact, ok, tenantClient } from '../support/http.js';
import { inScope } from '../support/in-scope.js';
import { newInstallation, testFolder } from '../support/installation.js';
import { query } from '../support/postgres.js';
import { tallystick } from '../support/processes.js';
import { RELEASES, restoreRelease } from '../support/releases.js';
import { startTestService } from '../support/service.js';

const distribute = (env) => tallystick(['migrate', '--distribute'], env);
const countDistributed = async ({ sql }) => (await sql("select from pg_dist_partition where partmethod = 'h'")).length;

describe.each(RELEASES)('what $name stored', (release) => {
  const { sample } = release;

  test('is distributed whole, leaves nothing on the coordinator, and goes on', async () => {
    const installation = await restoreRelease(release);
    const [{ count }] = await installation.sql('select count(*) from entries');
    const keyless = await distribute({ ...installation.env, TALLYSTICK_KEYS_FILE: join(testFolder(), 'keys.json') });
    expect(keyless).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('does not exist') });
    const { code, stdout, stderr } = await distribute(installation.env);
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(new RegExp(`^entries +${count}$`, 'm'));
    expect(stdout).toContain('2 of 2 logs are intact');
    expect(await installation.sql("select pg_relation_size('entries')::integer as bytes")).toEqual([{ bytes: 0 }]);
    expect((await distribute(installation.env)).stdout).toContain('already distributed');

    const service = await startTestService({}, installation);
    onTestFinished(() => service.stop());
    const acme = tenantClient(service.url, 'acme', sample.keys.admin.token);
    expect((await acme.search({ action: '*' })).slice(0, sample.entries.length)).toEqual(sample.entries);
    expect(await ok(acme.post('/entries', sample.repeat.event))).toEqual({ ...sample.repeat.receipt, duplicate: true });
    await acme.append(times(3, () => ({ action: 'after' })));
    const { finishedAt } = await acme.verify({ checkpoint: sample.checkpoint.jws });
    expect((await ok(acme.get('/status'))).lastVerification).toMatchObject({ ok: true, finishedAt });
    await expectIntact(acme);
  });

  test('with a changed entry is distributed as it is, and the command says which log', async () => {
    const installation = await restoreRelease(release);
    await installation.sql(`update entries set message = '"x"' where event_id = 'event-11'`);
    const { code, stdout } = await distribute(installation.env);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/acme is NOT intact[^]*1 of 2 logs/)]);
  });
});

test('if the shards do not hold what the table held, nothing is changed', async () => {
  const installation = await newInstallation({ migrated: false });
  const service = await startTestService({}, installation);
  await (await service.newTenant()).append(times(3));
  await service.stop();
  // Each worker loses one entry as the shard's rows arrive.
  for (const worker of citus.workers) {
    await worker.sql(
      installation.name,
      `set citus.enable_ddl_propagation = off;
      create function lose() returns trigger language plpgsql as 'begin return null; end';
      create function sabotage() returns event_trigger language plpgsql as $$
      declare shard text;
      begin
        for shard in select object_identity from pg_event_trigger_ddl_commands() where object_identity ~ 'entries_[0-9]+$' and object_type = 'table' loop
          execute format('create trigger lose before insert on %s for each row when (new.seq = 3) execute function lose()', shard);
        end loop;
      end $$ set citus.enable_ddl_propagation = off set citus.enable_manual_changes_to_shards = on;
      create event trigger sabotage on ddl_command_end when tag in ('CREATE TABLE') execute function sabotage()`,
    );
  }
  const { code, stderr } = await distribute(installation.env);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/shards of entries hold \d+ rows.*Nothing was changed/)]);
  expect(await countDistributed(installation)).toBe(0);
  expect(await query(installation.urls.owner, 'select from entries')).toEqual([]);
  expect(await installation.sql('select from entries where seq = 3')).not.toEqual([]);
});

test('a later migration changes distributed tables and functions, and its own table is distributed and guarded', async () => {
  const installation = await newInstallation();
  const before = await startTestService({}, installation);
  const tenant = await before.newTenant();
  await tenant.append(times(3));
  await before.stop();

  migrations['9000-later'] = {
    async up(db) {
      await sql
        .raw(
          `create table notes (tenant_id integer primary key, note text); insert into notes values (${tenant.id}, 'x');
        ${isolateTenants('notes')} ${appendOnly('notes')}`,
        )
        .execute(db);
      for (const statement of [
        'alter table jobs add note text',
        'create index entries_service on entries (tenant_id, service)',
        "alter function extend_logs set work_mem = '8MB'",
      ]) {
        await sql.raw(statement).execute(db);
      }
    },
  };
  onTestFinished(() => void delete migrations['9000-later']);
  const { applied, distributed } = await migrate(installation.urls);
  expect([applied, distributed]).toEqual([['9000-later'], [{ table: 'notes', rows: 1 }]]);
  await expect(query(installation.urls.owner, 'select from notes')).rejects.toThrow('no tenant is in scope');
  await expect(inScope({ urls: { service: installation.urls.owner } }, [tenant], 'delete from notes')).rejects.toThrow(
    'append-only',
  );

  const after = await startTestService({}, installation);
  onTestFinished(() => after.stop());
  await tenantClient(after.url, tenant.name).append(times(3, () => ({ action: 'after' })));
  await expectIntact(tenantClient(after.url, tenant.name));
});

test('it is not done unasked, nor through a worker, nor for a service that owns the tables', async () => {
  const installation = await newInstallation({ migrated: false });
  const { env, name, urls } = installation;
  expect((await tallystick(['migrate'], env)).code).toBe(0);
  expect((await diagnose(env)).findings).toContainEqual(
    expect.objectContaining({ status: 'warning', next: expect.stringContaining('--distribute') }),
  );
  const [worker] = citus.workers;
  for (const [other, reason] of [
    [{ DATABASE_URL: urls.owner }, 'needs an ordinary login'],
    [
      { DATABASE_URL: worker.url(name, 'service'), TALLYSTICK_MIGRATION_DATABASE_URL: worker.url(name, 'owner') },
      'this is a worker',
    ],
  ]) {
    expect(await distribute({ ...env, ...other })).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
  }
  expect(await countDistributed(installation)).toBe(0);
  expect((await distribute(env)).stdout).toContain('no log to verify yet');
});
