import { once } from 'node:events';
import { request } from 'node:http';
import { Worker } from 'node:worker_threads';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { times } from '../support/events.js';
import { expectIntact, ok } from '../support/http.js';
import { OPERATOR_TOKEN } from '../support/installation.js';
import { holdHead, holdLocks } from '../support/locks.js';
import { line, logsRequest, OTLP_PATH, pairs } from '../support/otlp.js';
import { startOwnService } from '../support/receiver.js';
import { useService } from '../support/service.js';
import { holdAtTrigger } from '../support/triggers.js';

const service = useService({ TALLYSTICK_STALL_SECONDS: '300', TALLYSTICK_DELIVERY_HOSTS: '127.0.0.1' });

const twoTenants = () => Promise.all([service.newTenant(), service.newTenant()]);
const withTargets = (count) => ({ action: 'shared', targets: times(count, (n) => n) });
const isForAppends = (pool) => pool.defaults.application_name === 'tallystick appends';
const batchOf100Kb = times(10, () => ({ action: 'other', message: 'x'.repeat(10_000) }));

/** A request that the test sends or reads only as far as it likes. */
function openRequest(tenant, method, path, headers = {}) {
  const sent = request(`${service.url}/v1/tenants/${tenant.name}${path}`, {
    method,
    agent: false,
    headers: { authorization: `Bearer ${OPERATOR_TOKEN}`, ...headers },
  });
  onTestFinished(() => sent.destroy());
  return sent.on('error', () => undefined);
}

describe("a tenant's redaction", () => {
  test('writes no more than a little, in a preview and in the log', async () => {
    const tenant = await service.newTenant();
    const policy = { rules: times(9, () => ({ pattern: '.', action: 'replace' })) };
    const event = { action: 'a', message: 'x' };
    expect(await ok(tenant.post('/redaction/preview', { event, policy }))).toMatchObject({
      event: { message: '[REDACTED]' },
      redacted: ['message'],
    });
    await ok(tenant.put('/redaction', policy));
    await tenant.append([event]);
    expect((await tenant.search({ action: 'a' }))[0].event.message).toBe('[REDACTED]');
  });

  test("leaves the service's thread free, however long its patterns take", async () => {
    const tenant = await service.newTenant();
    const policy = { rules: [{ pattern: 'a*b|a', action: 'mask' }] };
    const event = { action: 'a', message: 'a'.repeat(4000), metadata: 'a'.repeat(4000) };
    await ok(tenant.put('/redaction', policy));
    // The service runs in this process, so a pattern that ran on its thread would have gone through this prototype.
    const { RE2JS } = await import('re2js');
    const { compile } = RE2JS;
    let compiledHere = 0;
    RE2JS.compile = (...given) => (compiledHere++, compile.apply(RE2JS, given));
    onTestFinished(() => void (RE2JS.compile = compile));

    await ok(tenant.put('/redaction', { ...policy, defaults: false }));
    expect((await ok(tenant.post('/redaction/preview', { event, policy }))).event.message).toBe('[REDACTED]');
    await tenant.append([event]);
    await ok(tenant.post(OTLP_PATH, logsRequest([line(event.message)])));
    await ok(tenant.put('/redaction', { defaults: false, rules: [{ pattern: 'a*b|a', action: 'hash' }] }));
    for (const name of ['actor', 'tag', 'context.ip', 'q'])
      await ok(tenant.get('/entries', { [name]: 'a'.repeat(200) }));
    const [id, reason] = ['a'.repeat(200), event.message.slice(0, 400)];
    await tenant.as((await ok(tenant.post('/viewer-tokens', { subject: id }))).token).search();
    const hold = await ok(tenant.post('/holds', { reason, filter: { actor: id } }));
    await ok(tenant.post('/erasures', { subject: id, reason }));
    await ok(tenant.post('/erasures', { seqs: [1], reason, dryRun: true }));
    await ok(tenant.delete(`/holds/${hold.id}`));
    const destination = { type: 'webhook', url: `${service.url}/nowhere` };
    await ok(tenant.post('/streams', { name: 'aaa', destination, filter: { tag: 'aaa' } }));
    expect(compiledHere).toBe(0);
    expect((await tenant.search()).map((entry) => entry.event.message)).toEqual(['[REDACTED]', '[REDACTED]']);
  });

  test('that makes a batch too large to store has it refused, and its events taken one by one', async () => {
    const tenant = await service.newTenant();
    const rules = [{ path: 'metadata', action: 'hash' }];
    await ok(tenant.put('/redaction', { defaults: false, rules }));
    const event = { action: 'a', metadata: times(100_000, () => 1) };
    expect(
      (
        await tenant.post(
          '/entries',
          times(6, () => event),
        )
      ).body,
    ).toMatchObject({
      status: 413,
      detail: expect.stringContaining('20 MiB'),
    });
    expect((await tenant.post('/entries', event)).status).toBe(201);
  });
});

test('a page of large entries is put together from their stored texts', async () => {
  const tenant = await service.newTenant();
  await tenant.append(times(10, () => ({ action: 'a', targets: times(10_000, (n) => n) })));
  // The service runs in this process.
  const stringify = vi.spyOn(JSON, 'stringify');
  onTestFinished(() => stringify.mockRestore());
  expect((await tenant.search()).map(({ event }) => event.targets.length)).toEqual(times(10, () => 10_000));
  const longest = stringify.mock.results.reduce((most, { value = '' }) => Math.max(most, value.length), 0);
  expect(longest).toBeLessThan(100_000);
});

test('a batch with too many targets is refused, and one event with that many is not', async () => {
  const tenant = await service.newTenant();
  const refusal = await tenant.post(
    '/entries',
    times(45, () => withTargets(40_000)),
  );
  expect(refusal.body).toMatchObject({ status: 413, detail: expect.stringContaining('100,000 targets') });
  expect(await tenant.append([withTargets(40_000)])).toMatchObject([{ seq: 2 }]);
  expect(await tenant.search({ target: '39999' })).toHaveLength(1);
});

test("another tenant's appends do not wait for a large commit, which is still all or nothing", async () => {
  const [large, small] = await twoTenants();
  const locks = await holdAtTrigger(service, "before insert on entries for each row when (new.action = 'last')");

  const events = [
    ...times(12, (n) => ({ ...withTargets(100), message: String(n % 10).repeat(200_000) })),
    { action: 'last' },
  ];
  const committing = large.append(events);
  await locks.waiters();
  await small.append(batchOf100Kb);
  expect(await service.sql('select seq from entries where tenant_id = $1', [large.id])).toHaveLength(1);
  await locks.release();
  expect(await committing).toHaveLength(13);
  await expectIntact(large);
});

test('the time that a batch takes to draft does not count as waiting for its commit', async () => {
  const tenant = await (await startOwnService()).newTenant();
  const [now, { postMessage }] = [performance.now.bind(performance), Worker.prototype];
  let ahead = 0;
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(performance, 'now').mockImplementation(() => now() + ahead);
  vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (...given) {
    ahead = 6000;
    return postMessage.apply(this, given);
  });
  expect(await tenant.append(times(1000, () => ({ action: 'a', message: 'x'.repeat(10_400) })))).toHaveLength(1000);
  expect(ahead).toBe(6000);
});

test('an OTLP request is refused for its work before any of it is committed', async () => {
  const tenant = await service.newTenant();
  const resource = { padding: 'x'.repeat(200_000) };
  expect(
    (
      await tenant.post(
        OTLP_PATH,
        logsRequest(
          times(1000, () => ({})),
          resource,
        ),
      )
    ).status,
  ).toBe(413);
  expect(await tenant.search()).toEqual([]);
});

test("another tenant's appends are taken while an OTLP request is stuck, and that tenant's own share is bounded", async () => {
  const [stuck, other] = await twoTenants();
  const locks = await holdHead(service, stuck.name);
  const record = { attributes: pairs({ note: 'x'.repeat(100_000) }) };
  const body = JSON.stringify(logsRequest([record])) + ' '.repeat(19 * 2 ** 20);
  const first = stuck.post(OTLP_PATH, body);
  await locks.waiters();
  expect((await stuck.post(OTLP_PATH, body)).status).toBe(503);
  await other.append(batchOf100Kb);
  await locks.release();
  expect([200, 503]).toContain((await first).status);
});

test('slow uploads get half of the room for bodies, and leave the rest to other tenants', async () => {
  const [slow, other] = await twoTenants();
  const statuses = [];
  const most = Buffer.alloc(8 * 2 ** 20 - 1, ' ');
  await Promise.all(
    times(4, () => {
      const upload = openRequest(slow, 'POST', '/entries', {
        'content-length': most.length + 1,
        connection: 'keep-alive',
      });
      upload.on('response', ({ statusCode }) => statuses.push(statusCode));
      return new Promise((resolve) => upload.write(most, resolve));
    }),
  );
  await expect.poll(() => statuses, { timeout: 30_000 }).toEqual([503, 503]);
  for (let round = 0; round < 3; round++) await other.append(batchOf100Kb);
});

test("slow exports keep no other tenant's waiting, and end when their key is revoked", async () => {
  const [slow, other] = await twoTenants();
  // More than the sockets' buffers take.
  for (let round = 0; round < 2; round++)
    await slow.append(times(40, () => ({ action: 'a', message: 'x'.repeat(250_000) })));
  const key = await slow.newKey('auditor');
  const { token } = await ok(slow.as(key.token).post('/viewer-tokens', {}));
  const responses = [];
  const ends = times(3, async () => {
    const download = openRequest(slow, 'GET', '/export?format=ndjson', { authorization: `Bearer ${token}` });
    const [response] = await once(download.end(), 'response');
    responses.push(response.on('error', () => undefined));
    return response;
  });
  await expect.poll(() => responses.length, { timeout: 30_000 }).toBe(2);
  expect(await other.verifyExport()).toMatchObject({ ok: true });
  expect((await slow.get('/entries', { limit: 1 })).status).toBe(200);

  await ok(service.operator.delete(`/v1/keys/${key.id}`));
  const openSnapshots = () =>
    service.sql("select from pg_stat_activity where datname = current_database() and state = 'idle in transaction'");
  await expect.poll(openSnapshots, { timeout: 30_000 }).toEqual([]);
  const outcomes = (await Promise.all(ends)).map(async (response) => {
    if (!response.closed) await new Promise((resolve) => response.resume().on('close', resolve));
    return response.statusCode === 401 || !response.complete;
  });
  expect(await Promise.all(outcomes)).toEqual([true, true, true]);
});

test.each([
  ['reads', 'lock table verifications', (tenant) => tenant.get('/verifications'), 3],
  ['lists of streams', 'lock table subscription_progress', (tenant) => tenant.get('/streams'), 3],
  [
    'edits',
    'select from heads where tenant_id = $T for update',
    (tenant) => tenant.put('/retention', { default: 'P9Y' }),
    2,
  ],
])("a tenant's stuck %s leave connections for the others", async (_name, statement, send, share) => {
  const [stuck, other] = await twoTenants();
  const destination = { type: 'webhook', url: `${service.url}/nowhere` };
  await ok(stuck.post('/streams', { name: 'paused', destination, enabled: false }));
  const locks = await holdLocks(service, statement.replace('$T', stuck.id));
  const waiting = times(12, () => send(stuck));
  await locks.waiters(share);
  await ok(other.put('/retention', { default: 'P9Y' }));
  expect(await ok(other.get('/retention'))).toMatchObject({ default: 'P9Y' });
  await locks.release();
  expect((await Promise.all(waiting)).filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(12 - share);
});

test.each(['/v1/tenants', '/v1/keys', '/v1/status', '/readyz'])(
  'many requests at once for %s leave the connections of appends alone',
  async (path) => {
    const { token } = await (await service.newTenant()).newKey('admin');
    const send = async () =>
      (await fetch(service.url + path, { headers: { authorization: `Bearer ${token}` } })).status;
    // This opens the connections, which arrive one by one.
    await Promise.all(times(200, send));
    // The service runs in this process, so its pools have this prototype.
    const { connect } = pg.Pool.prototype;
    let mostWaiting = 0;
    onTestFinished(() => vi.restoreAllMocks());
    vi.spyOn(pg.Pool.prototype, 'connect').mockImplementation(function (...given) {
      if (isForAppends(this)) mostWaiting = Math.max(mostWaiting, this.waitingCount);
      return connect.apply(this, given);
    });
    expect(new Set(await Promise.all(times(200, send)))).toEqual(new Set([200]));
    expect(mostWaiting).toBeLessThan(20);
  },
);

test('a long body for any other route is checked as a short one is', async () => {
  const tenant = await service.newTenant();
  const refusal = await tenant.put('/retention', { default: 'P9Y', rules: times(5000, () => 1) });
  expect(refusal.body).toMatchObject({ status: 400, code: 'invalid_request' });
  expect(refusal.body.errors[0].path).toMatch(/^rules/);
  expect(await ok(tenant.put('/retention', `{"default":"P9Y"}${' '.repeat(10_000)}`))).toEqual({
    default: 'P9Y',
    rules: [],
  });
});
