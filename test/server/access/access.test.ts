import { describe, expect, test, vi } from 'vitest';
import { httpClient, ok, tenantClient } from '../../support/http.js';
import { useService } from '../../support/service.js';

const service = useService({ TALLYSTICK_METRICS_TOKEN: 'metrics-token' });
const withToken = (token) => httpClient(service.url, token);
const actionsOf = async (tenant, action) => (await tenant.search({ action })).map(({ event }) => event.action);

async function routes() {
  const { paths } = await ok(service.operator.get('/openapi.json'));
  return Object.entries(paths).flatMap(([path, { parameters, ...operations }]) =>
    Object.entries(operations).map(([method, operation]) => ({ method: method.toUpperCase(), path, ...operation })),
  );
}
const fill = (path, tenant) => path.replace('{tenant}', tenant).replace(/\{\w+\}/g, '1');

describe('every route', () => {
  test('is open by name, or refuses a caller with no token or a wrong one', async () => {
    const open = [];
    for (const { method, path } of await routes()) {
      const statuses = [];
      for (const token of ['', 'wrong', `tsk_${'0'.repeat(16)}_x`])
        statuses.push((await withToken(token).send(method, fill(path, 'default'))).status);
      if (statuses.some((status) => status !== 401)) open.push(path);
    }
    expect(open.filter((path) => !path.includes('download')).sort()).toEqual([
      '/.well-known/jwks.json',
      '/healthz',
      '/readyz',
      '/v1/sign-in',
    ]);
  });

  test("answers for another's tenant exactly as for one that does not exist", async () => {
    const [mine, theirs] = [await service.newTenant(), await service.newTenant()];
    for (const role of ['writer', 'admin']) {
      const client = withToken((await mine.newKey(role)).token);
      for (const { method, path } of (await routes()).filter((route) => route.path.includes('{tenant}'))) {
        const [other, none] = await Promise.all(
          [theirs.name, 'nobody'].map((name) => client.send(method, fill(path, name))),
        );
        expect([other.status, other.text], path).toEqual([404, none.text]);
      }
    }
  });
});

test('each role may do what it is for, and no more', async () => {
  const tenant = await service.newTenant();
  const base = `/v1/tenants/${tenant.name}`;
  const tries = {
    append: ['POST', `${base}/entries`, { action: 'a' }],
    read: ['GET', `${base}/entries/1`],
    verify: ['POST', `${base}/verify`],
    export: ['GET', `${base}/export`],
    checkpoint: ['POST', `${base}/checkpoints`],
    delegate: ['POST', `${base}/viewer-tokens`],
    policy: ['PUT', `${base}/retention`, {}],
    hold: ['POST', `${base}/holds`, { reason: 'r' }],
    purge: ['POST', `${base}/purges`],
    erase: ['POST', `${base}/erasures`, { reason: 'r', subject: 's' }],
    close: ['POST', `${base}/close`, { dryRun: true }],
    keys: ['GET', '/v1/keys'],
    tenants: ['POST', '/v1/tenants', { name: 'made-by-a-key' }],
    metrics: ['GET', '/metrics'],
  };
  const allowedFor = async (token) => {
    const allowed = [];
    for (const [name, request] of Object.entries(tries)) {
      const { status } = await withToken(token).send(...request);
      if (status < 300) allowed.push(name);
      else expect([403, 404]).toContain(status);
    }
    return allowed.join(' ');
  };
  expect(await allowedFor((await tenant.newKey('writer')).token)).toBe('append');
  expect(await allowedFor((await ok(tenant.post('/viewer-tokens'))).token)).toBe('read verify export checkpoint');
  expect(await allowedFor((await tenant.newKey('auditor')).token)).toBe('read verify export checkpoint delegate');
  expect(await allowedFor((await tenant.newKey('admin')).token)).toBe(
    'append read verify export checkpoint delegate policy hold purge erase close keys',
  );
  expect(await allowedFor('metrics-token')).toBe('metrics');
});

describe('tenants', () => {
  test('have a unique, plain name', async () => {
    const { name, log } = await ok(service.operator.post('/v1/tenants', { name: 'Acme_1.eu' }));
    expect([name, log]).toEqual(['Acme_1.eu', expect.stringMatching(/^[0-9a-f-]{36}$/)]);
    expect((await service.operator.post('/v1/tenants', { name })).body).toMatchObject({
      status: 409,
      code: 'tenant_exists',
    });
    for (const bad of ['*', '..', 'a/b', '', 'a\0'])
      expect((await service.operator.post('/v1/tenants', { name: bad })).status).toBe(400);
    expect((await service.operator.get('/v1/tenants/%00/entries')).status).toBe(404);
  });

  test('are listed only to those who may reach them', async () => {
    const tenant = await service.newTenant();
    const { tenants } = await ok(withToken((await tenant.newKey('writer')).token).get('/v1/tenants'));
    expect(tenants.map(({ name }) => name)).toEqual([tenant.name]);
  });
});

describe('API keys', () => {
  test('are stored as keyed hashes, listed without them, and their changes are in the log', async () => {
    const tenant = await service.newTenant();
    const [revoked, expired] = [await tenant.newKey('writer'), await tenant.newKey('writer')];
    for (const { token } of [revoked, expired]) await ok(tenant.as(token).post('/entries', { action: 'a' }));

    await Promise.all([
      ok(service.operator.delete(`/v1/keys/${revoked.id}`)),
      ok(service.operator.send('PATCH', `/v1/keys/${expired.id}`, { expiresAt: new Date().toISOString() })),
    ]);
    for (const { token } of [revoked, expired])
      expect((await tenant.as(token).post('/entries', { action: 'a' })).status).toBe(401);

    const { keys } = await ok(service.operator.get('/v1/keys', { tenant: tenant.name }));
    expect(keys.map(({ status }) => status)).toEqual(['revoked', 'expired']);
    expect((await actionsOf(tenant, 'tallystick.key.*')).sort()).toEqual(
      ['created', 'created', 'revoked', 'updated'].map((verb) => `tallystick.key.${verb}`),
    );
    const stored = JSON.stringify([
      keys,
      await service.sql('select k::text from api_keys k'),
      await tenant.search({ action: '*' }),
    ]);
    expect(stored).not.toContain(revoked.token.slice(-43));
    expect(stored).not.toContain('tokenHash');
  });

  test('for all tenants reach one that is made later, and are recorded in the default log', async () => {
    const { id, token } = await ok(service.operator.post('/v1/keys', { name: 'backend', role: 'writer', tenant: '*' }));
    await ok((await service.newTenant()).as(token).post('/entries', { action: 'a' }));
    expect(
      await tenantClient(service.url, 'default').search({ action: 'tallystick.key.created', target: id }),
    ).toHaveLength(1);
  });

  test('cannot hand out or touch more than they have', async () => {
    const [mine, theirs] = [await service.newTenant(), await service.newTenant()];
    const expiresAt = new Date(Date.now() + 60_000).toISOString();
    const { id, token } = await mine.newKey('admin', { expiresAt });
    const admin = withToken(token);
    const create = (tenant) => admin.post('/v1/keys', { name: 'k', role: 'admin', tenant });

    expect(await ok(create(mine.name))).toMatchObject({ expiresAt });
    expect((await ok(mine.as(token).post('/viewer-tokens', { ttlSeconds: 3600 }))).expiresAt <= expiresAt).toBe(true);
    expect([(await create(theirs.name)).status, (await create('*')).status]).toEqual([404, 403]);
    expect((await admin.delete(`/v1/keys/${(await theirs.newKey('writer')).id}`)).status).toBe(404);
    expect((await admin.send('PATCH', `/v1/keys/${id}`, { expiresAt: '2100-01-01' })).status).toBe(400);
    expect(new Set((await ok(admin.get('/v1/keys'))).keys.map(({ tenant }) => tenant))).toEqual(new Set([mine.name]));
  });
});

describe('viewer tokens', () => {
  test('reach one tenant, even from a key for all, and die with their key', async () => {
    const [tenant, other] = [await service.newTenant(), await service.newTenant()];
    const key = await ok(service.operator.post('/v1/keys', { name: 'backend', role: 'auditor', tenant: '*' }));
    const { token } = await ok(tenant.as(key.token).post('/viewer-tokens', { subject: 'customer-7' }));

    await ok(tenant.as(token).get('/entries'));
    expect((await other.as(token).get('/entries')).status).toBe(404);
    const [record] = await tenant.search({ action: 'tallystick.access.searched' });
    expect(record.event.actor).toMatchObject({ id: 'customer-7', type: 'viewer', key: key.id });

    await ok(service.operator.delete(`/v1/keys/${key.id}`));
    expect((await tenant.as(token).get('/entries')).status).toBe(401);
  });

  test('expire, and cannot be edited', async () => {
    const tenant = await service.newTenant();
    const { token } = await ok(tenant.post('/viewer-tokens', { ttlSeconds: 1 }));
    const [header, payload, signature] = token.split('.');
    const edited = Buffer.from(Buffer.from(payload, 'base64url').toString().replace(tenant.name, 'default')).toString(
      'base64url',
    );
    expect((await withToken([header, edited, signature].join('.')).get('/v1/me')).status).toBe(401);
    await vi.waitFor(async () => expect((await withToken(token).get('/v1/me')).status).toBe(401), {
      timeout: 10_000,
      interval: 200,
    });
  });
});

describe("the service's own log", () => {
  test('is JSON with request ids, and holds no token and no content', async () => {
    const tenant = await service.newTenant();
    const { token } = await tenant.newKey('admin');
    const client = tenant.as(token);
    const { headers } = await client.post(
      '/entries',
      { action: 'private-action', actor: 'private-person' },
      { 'x-request-id': 'trace-1' },
    );
    await client.post('/entries', '{"private-broken');
    await client.get('/entries', { actor: 'private-person' });
    await client.get('/private-route');

    expect(headers.get('x-request-id')).toBe('trace-1');
    const lines = service.logLines.map((line) => JSON.parse(line));
    expect(lines).toContainEqual(expect.objectContaining({ requestId: 'trace-1', status: 201, tenant: tenant.name }));
    expect(service.logLines.join('')).not.toMatch(/private-|tsk_|operator-token/);
  });
});

test('the API describes itself, with a page to browse it', async () => {
  const all = await routes();
  const named = all.map(({ method, path }) => `${method} ${path.replace('/v1/tenants/{tenant}', '')}`);
  expect(named).toEqual(
    expect.arrayContaining(['POST /entries', 'GET /entries/{seq}/proof', 'PUT /redaction', 'DELETE /holds/{id}']),
  );
  expect(named.filter((_, index) => !all[index].summary)).toEqual([]);
  expect(all[named.indexOf('GET /entries')].parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['actor', 'q', 'cursor']),
  );

  const { text, body } = await service.operator.get('/openapi.json');
  for (const [, name] of text.matchAll(/"\$ref":"([^"]+)"/g))
    expect(body.components.schemas).toHaveProperty([name.split('/').at(-1)]);
  const page = await ok(withToken('').get('/docs'));
  expect((await fetch(`${service.url}/docs/`)).url).toBe(`${service.url}/docs`);
  for (const [, asset] of page.matchAll(/(?:src|href)="(docs\/[^"]+)"/g)) await ok(withToken('').get(`/${asset}`));
});
