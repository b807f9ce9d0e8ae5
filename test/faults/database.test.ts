import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { fullEvent } from '../support/events.js';
import { expectIntact, httpClient, ok, tenantClient } from '../support/http.js';
import { newInstallation, QUIET, testFolder } from '../support/installation.js';
import { startLoad } from '../support/load.js';
import { holdHead } from '../support/locks.js';
import { startPostgresProxy } from '../support/postgres-proxy.js';
import { spawnService } from '../support/processes.js';

test('Postgres killed under load: the service stays up, answers 503, and recovers by itself', async () => {
  const dataDir = testFolder();
  const service = await spawnService({ ...QUIET, TALLYSTICK_DATA_DIR: dataDir, TALLYSTICK_CHECKPOINT_SECONDS: '0.1' });
  const http = httpClient(service.url);
  const load = startLoad([service.url], 'default');
  await load.progress();

  // The server that this test's service started.
  process.kill(Number.parseInt(readFileSync(join(dataDir, 'postgres/data/postmaster.pid'), 'utf8')), 'SIGKILL');
  const unready = await vi.waitUntil(
    async () => {
      const response = await http.get('/readyz');
      return response.status === 503 && response;
    },
    { timeout: 10_000, interval: 5 },
  );
  expect([unready.body.code, unready.headers.get('retry-after')]).toEqual(['unavailable', '1']);
  await ok(http.get('/healthz'));

  await load.progress(100);
  await load.expectNothingLost();
  expect([load.statuses[503] > 0, load.statuses[0]]).toEqual([true, undefined]);
  expect((await service.kill('SIGTERM')).code).toBe(0);
});

test('the connection cut after the commit was sent: the retry gets the first receipt', async () => {
  const installation = await newInstallation();
  const proxy = await startPostgresProxy(installation.urls.service);
  const { url } = await spawnService({ ...installation.env, DATABASE_URL: proxy.url });
  const tenant = tenantClient(url, 'default');
  await tenant.append([fullEvent(0)]);

  // The first is a commit of one statement. The second has to wait for the log's lock, in a whole transaction.
  const posts = [
    (event) => (proxy.cutAfter(new RegExp(event.id)), tenant.post('/entries', event)),
    async (event) => {
      const locks = await holdHead(installation, 'default');
      const posted = tenant.post('/entries', event);
      await locks.waiters();
      proxy.cutAfter(/commit\0/);
      await locks.release();
      return posted;
    },
  ];
  for (const [index, post] of posts.entries()) {
    const n = index + 1;
    expect((await post(fullEvent(n))).status).toBe(503);
    const [committed] = await installation.sql(
      "select seq::int, encode(hash, 'hex') as hash from entries where event_id = $1",
      [`event-${n}`],
    );
    expect(await tenant.post('/entries', fullEvent(n))).toMatchObject({
      status: 200,
      body: { ...committed, duplicate: true },
    });
  }
  expect(await tenant.search()).toHaveLength(3);
  await expectIntact(tenant);
});
