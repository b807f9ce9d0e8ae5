import { sql } from 'kysely';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '#database';
import { times } from '../support/events.js';
import { expectIntact, newTenant, ok } from '../support/http.js';
import { startLoad } from '../support/load.js';
import { spawnService } from '../support/processes.js';
import { placeOf, tenantsOn, useOwnCluster } from './own-cluster.js';

const own = useOwnCluster(3);

async function move(installation, name, to, run = installation.sql) {
  const { shard, worker } = await placeOf(installation, name);
  const target = to ?? own.cluster.workers.find(({ port }) => port !== worker.port);
  await run(
    `select citus_move_shard_placement(${shard}, '127.0.0.1', ${worker.port}, '127.0.0.1', ${target.port}, 'block_writes')`,
  );
}

/** A connection of its own, for a transaction that stays open. */
async function connect(url) {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

test('under load from two replicas that are killed, a worker is added, shards move and a tenant is isolated', async () => {
  const installation = await own.newInstallation(2);
  const { cluster } = own;
  const env = { ...installation.env, TALLYSTICK_CHECKPOINT_SECONDS: '0.3', TALLYSTICK_VERIFY_CRON: '*/2 * * * * *' };
  const replicas = [await spawnService(env), await spawnService(env)];
  const urls = replicas.map(({ url }) => url);
  const tenants = await Promise.all(times(8, () => newTenant(urls[0])));
  const [large] = tenants;
  for (let batch = 0; batch < 5; batch++) await large.append(times(1000, () => ({ action: 'earlier' })));
  const loads = tenants.map(({ name }, index) => startLoad(urls, name, { writers: index === 0 ? 4 : 1 }));
  const progress = () => Promise.all(loads.map((load) => load.progress(5)));
  const outputs = replicas.map(({ output }) => output);
  async function withKill(index, step) {
    const stepping = step();
    await replicas[index].kill('SIGKILL');
    replicas[index] = await spawnService(env);
    urls[index] = replicas[index].url;
    outputs.push(replicas[index].output);
    await stepping;
    await progress();
  }

  await progress();
  await withKill(0, () => cluster.addWorker(installation.name, cluster.workers[2]));
  await withKill(1, () => move(installation, large.name, cluster.workers[2]));
  await withKill(0, () =>
    installation.sql(
      "select rebalance_table_shards(rebalance_strategy => 'by_shard_count', shard_transfer_mode => 'block_writes')",
    ),
  );
  expect(
    await installation.sql(
      "select count(distinct nodeport)::integer from citus_shards where table_name = 'heads'::regclass",
    ),
  ).toEqual([{ count: 3 }]);
  const { id } = await placeOf(installation, large.name);
  await withKill(1, () =>
    installation.sql(`select isolate_tenant_to_new_shard('heads', ${id}, 'CASCADE', 'block_writes')`),
  );

  // A move whose target crashes before it commits.
  const source = (await placeOf(installation, large.name)).worker;
  const target = cluster.workers.find(({ port }) => port !== source.port);
  const mover = await connect(cluster.coordinator.url(installation.name));
  await mover.query('begin');
  await move(installation, large.name, target, (text) => mover.query(text));
  await target.stop('immediate');
  await expect(mover.query('commit')).rejects.toThrow();
  await target.start();
  await progress();
  expect((await placeOf(installation, large.name)).worker.port).toBe(source.port);

  for (const { name } of tenants.slice(0, 4)) {
    await move(installation, name);
    await progress();
  }
  for (const load of loads) await load.expectNothingLost();
  expect(
    await installation.sql(`select count(*)::integer from entries where tenant_id = ${id} and action = 'earlier'`),
  ).toEqual([{ count: 5000 }]);
  // Nor was there a false alarm on the way.
  expect(outputs.map(({ stdout }) => stdout).join('')).not.toContain('verification failed');
  expect(await installation.sql("select from entries where action = 'tallystick.log.rolled_back'")).toEqual([]);
  for (const replica of replicas) expect((await replica.kill('SIGTERM')).code).toBe(0);
}, 300_000);

test("while a shard is being moved, its worker's other tenants go on, and SIGTERM ends a replica", async () => {
  const installation = await own.newInstallation(2);
  const service = await spawnService(installation.env);
  const residents = await tenantsOn(installation, service.url, own.cluster.workers[0], 8);
  const [moving] = residents;
  const staying = residents.find(({ shard }) => shard !== moving.shard);
  for (const tenant of [moving, staying]) await tenant.writer.append([{ action: 'before' }]);

  const mover = await connect(own.cluster.coordinator.url(installation.name));
  await mover.query('begin');
  await move(installation, moving.name, undefined, (text) => mover.query(text));
  let refusal;
  void moving.writer.post('/entries', { action: 'during' }).then(
    (response) => (refusal = response),
    () => undefined,
  );
  let appended = 0;
  await vi.waitUntil(
    async () => ((appended += (await staying.writer.append([{ action: 'during' }])).length), refusal),
    {
      timeout: 40_000,
      interval: 1,
    },
  );
  expect([refusal.status, refusal.body.code]).toEqual([503, 'overloaded']);
  // Had they shared commits, each of these would have waited for the moving shard's lock.
  expect(appended).toBeGreaterThan(20);

  const last = moving.writer.post('/entries', { action: 'during' }).catch(() => undefined);
  expect((await service.kill('SIGTERM')).code).toBe(0);
  await last;
  await mover.query('commit');
});

test('a commit that is grouped by stale placements fails at once, and locks nothing on another worker', async () => {
  const installation = await own.newInstallation(2);
  const { url } = await spawnService(installation.env);
  const [[here], [there]] = await Promise.all(
    own.cluster.workers.slice(0, 2).map((worker) => tenantsOn(installation, url, worker, 1)),
  );
  const service = await connect(installation.urls.service);
  const heads = [here, there].map(({ id }) => [id, 0, 9, 0, '2026-01-01', '', '', '', '', ''].join('\x1f'));
  await expect(
    service.query("select extend_logs('none', $1, '{}', $2, '', '', '', $3)", [
      `${here.id},${there.id}`,
      heads.join('\n'),
      here.id,
    ]),
  ).rejects.toThrow('no tenant is in scope');
  for (const tenant of [here, there]) await expectIntact(tenant);
});

test.each(['read', 'write'])('a %s during which the shard moved is not believed', async (kind) => {
  const installation = await own.newInstallation(2);
  const { url } = await spawnService(installation.env);
  const [[moved], [unmoved]] = await Promise.all(
    own.cluster.workers.slice(0, 2).map((worker) => tenantsOn(installation, url, worker, 1)),
  );
  const database = new Database(installation.urls.service, 'none');
  onTestFinished(() => database.close());
  await database.watchWorkers(() => undefined);
  const across = (tenant) =>
    database[kind](tenant, async (tx) => {
      await sql`select from heads where tenant_id = ${tenant.id}`.execute(tx);
      await move(installation, moved.name);
      return 'believed';
    });
  await expect(across(moved)).rejects.toMatchObject({ name: 'ShardMoved' });
  expect(await across(unmoved)).toBe('believed');
  await ok(moved.writer.post('/entries', { action: 'after' }));
});
