import { beforeAll, describe, expect, test } from 'vitest';
import { fullEvent, seqsOf, times } from '../../support/events.js';
import { ok } from '../../support/http.js';
import { intruder } from '../../support/intruder.js';
import { startTestService, useService } from '../../support/service.js';

const service = useService();
const minute = (n) => new Date(Date.UTC(2026, 2, 1) + n * 60_000).toISOString();

describe('counts', () => {
  let tenant;
  beforeAll(async () => {
    tenant = await service.newTenant();
    const events = times(1600, (n) => ({
      action: ['auth.failed', 'auth.ok', 'authz.denied', 'doc.read', 'doc'][n % 5],
      occurredAt: minute(n),
      outcome: ['success', 'failure', 'denied'][n % 3],
      actor: { id: `user-${n % 11}` },
    }));
    await tenant.append(events.slice(1300));
  });

  test('come by interval and offset, with the top actions and actors', async () => {
    const filter = { from: minute(1320), to: minute(1500), action: 'auth.*' };
    expect(await ok(tenant.get('/stats', { ...filter, top: 1 }))).toEqual({
      total: 72,
      interval: 'day',
      buckets: [
        { start: '2026-03-01T00:00:00.000Z', count: 48, outcomes: { success: 16, failure: 16, denied: 16 } },
        { start: '2026-03-02T00:00:00.000Z', count: 24, outcomes: { success: 8, failure: 8, denied: 8 } },
      ],
      topActions: [{ action: 'auth.failed', count: 36 }],
      topActors: [{ actor: 'user-0', count: 8 }],
    });
    const startsOf = async (shape) =>
      (await ok(tenant.get('/stats', { ...filter, ...shape }))).buckets.map(({ start }) => start);
    expect(await startsOf({ utcOffset: 120 })).toEqual(['2026-03-01T22:00:00.000Z']);
    expect(await startsOf({ interval: 'week' })).toEqual(['2026-02-23T00:00:00.000Z', '2026-03-02T00:00:00.000Z']);
  });
});

test('paging neither skips nor repeats while the log grows, and after= gives what is new', async () => {
  const tenant = await service.newTenant();
  const first = seqsOf(await tenant.append(times(5)));
  const page = await ok(tenant.get('/entries', { limit: 2 }));
  const added = seqsOf(await tenant.append([fullEvent(7), fullEvent(8)]));
  const rest = await ok(tenant.get('/entries', { limit: 3, cursor: page.nextCursor }));

  expect([...seqsOf(page.entries), ...seqsOf(rest.entries), rest.nextCursor]).toEqual([...first.toReversed(), null]);
  expect(seqsOf(await tenant.search({ after: first.at(-1), limit: 1 }))).toEqual(added);
  expect((await tenant.get('/entries', { order: 'asc', cursor: page.nextCursor })).status).toBe(400);
});

test('a page of very large entries is cut short, with a cursor', async () => {
  const tenant = await service.newTenant();
  for (let batch = 0; batch < 3; batch++)
    await tenant.append(times(30, () => ({ action: 'big', message: 'x'.repeat(250_000) })));
  const { entries, nextCursor } = await ok(tenant.get('/entries'));
  expect([entries.length < 90, typeof nextCursor]).toEqual([true, 'string']);
  expect(new Set(seqsOf(await tenant.search())).size).toBe(90);
  expect(await tenant.verify()).toMatchObject({ ok: true, checked: 92 });
});

describe('text in a filter is text', () => {
  const texts = [
    '100%',
    'a_b',
    'axb',
    'nul\0here',
    'back\\slash "quoted"',
    'line\none',
    "'; drop table entries; --",
    '(.*)[',
    'ÉCOLE Straße ΟΔΟΣ',
    '😀',
  ];
  let tenant;
  beforeAll(async () => {
    tenant = await service.newTenant();
    await tenant.append(
      texts.map((text) => ({ action: text, actor: text, occurredAt: 0, metadata: { invoiceNumber: 7042.5 } })),
    );
  });
  const found = async (filter) => (await tenant.search(filter)).map(({ event }) => event.action);

  test.each(texts)('%j finds itself alone', async (text) => {
    for (const filter of [{ q: text }, { actor: text }, { action: text }, { action: `${text}*` }])
      expect(await found(filter)).toEqual([text]);
  });

  test.each([
    ['%', ['100%']],
    ['_', ['a_b']],
    ['\0', ['nul\0here']],
    ['école straße οδος', ['ÉCOLE Straße ΟΔΟΣ']],
    ['042.5', texts],
    ['invoiceNumber', []],
    ['none', []],
    ['u0000', []],
    ['","', []],
  ])('q=%j', async (q, expected) => {
    expect(await found({ q })).toEqual(expected);
  });
});

test('q finds a text in any Unicode form and letter case, and accents still count', async () => {
  const tenant = await service.newTenant();
  const messages = ['Re\u0301sume\u0301', 'Straße', 'İzmir', 'ＴＯＫＹＯ ﬁle', 'ISPARTA', 'resume'];
  await tenant.append(messages.map((message) => ({ action: 'a', message })));
  const found = async (q) => (await tenant.search({ q })).map(({ event }) => event.message);
  for (const [index, q] of ['résumé', 'STRASSE', 'izmir', 'tokyo file', 'ısparta', 'RESUME'].entries())
    expect(await found(q)).toEqual([messages[index]]);
});

test('a value that redaction hashed is found by its clear form, even after the rule has gone', async () => {
  const tenant = await service.newTenant();
  const rules = [
    { path: 'context.ip', action: 'hash' },
    { key: 'customer', action: 'hash' },
    { detector: 'email', action: 'hash' },
  ];
  await ok(tenant.put('/redaction', { rules }));
  const [{ seq }] = await tenant.append([
    { action: 'a', context: { ip: '192.0.2.9' }, metadata: { customer: [4711], to: 'Ada <ada@example.com>' } },
    { action: 'b', context: { ip: '192.0.2.10' } },
  ]);
  await ok(tenant.put('/redaction', { rules: [] }));
  const [{ event }] = await tenant.search({ action: 'a' });
  expect(JSON.stringify(event)).not.toMatch(/192\.0|ada@|\[4711/);
  for (const filter of [
    { 'context.ip': '192.0.2.9' },
    { 'not.context.ip': '192.0.2.10' },
    { 'metadata.customer': 4711 },
    { 'metadata.to': 'Ada <ada@example.com>' },
    { q: '192.0.2.9' },
    { q: 'ada@example.com' },
  ])
    expect(seqsOf(await tenant.search(filter)), JSON.stringify(filter)).toEqual([seq]);
});

test.each(['NFC', 'NFD'])('a name that was hashed in %s is found by q in either form', async (form) => {
  const tenant = await service.newTenant();
  await ok(tenant.put('/redaction', { rules: [{ path: 'actor.name', action: 'hash' }] }));
  const [{ seq }] = await tenant.append([{ action: 'a', actor: { id: 1, name: 'Zoë'.normalize(form) } }]);
  for (const sought of ['NFC', 'NFD'])
    expect(seqsOf(await tenant.search({ q: 'Zoë'.normalize(sought) }))).toEqual([seq]);
});

test.each([
  ['tag', { path: 'tags', action: 'hash' }, /^hmac:/],
  ['tag', { path: 'tags.*', action: 'replace' }, /^\[REDACTED\]$/],
  ['not.tag', { key: 'tags', action: 'remove' }, /^\[REDACTED\]$/],
  ['not.service', { path: 'service', action: 'hash' }, /^hmac:/],
])('the record of a search by %s holds what %o leaves of the value', async (name, rule, recorded) => {
  const tenant = await service.newTenant();
  await ok(tenant.put('/redaction', { rules: [rule] }));
  await tenant.search({ [name]: 'patient-991' });
  const [{ event }] = await tenant.search({ action: 'tallystick.access.searched' });
  expect([event.metadata[name]].flat()).toEqual([expect.stringMatching(recorded)]);
});

test('times are compared to the nanosecond, and far outside the usual years', async () => {
  const tenant = await service.newTenant();
  const instants = [
    '0001-01-01T00:00:00Z',
    '2026-03-01T00:00:00.000000001Z',
    '2026-03-01T00:00:00.000000002Z',
    '9999-01-01T00:00:00Z',
  ];
  await tenant.append(instants.map((occurredAt) => ({ action: 'a', occurredAt })));
  expect(seqsOf(await tenant.search({ from: instants[1], to: instants[2] }))).toEqual([3]);
  expect(seqsOf(await tenant.search({ from: instants[0], to: '9999-12-31' }))).toEqual([2, 3, 4, 5]);
  expect((await ok(tenant.send('GET', '/entries?to=2026-03-01T02:00:00+02:00'))).entries).toHaveLength(1);
});

test('times before 1677 and after 2262 are told apart, in searches and in counts', async () => {
  const tenant = await service.newTenant();
  const instants = [
    ...['0000-01-01T00:00:00Z', '0001-01-01T00:00:00Z', '1601-01-01T00:00:00.000Z', '1601-01-01T00:00:00.05Z'],
    ...['1677-09-21T00:12:43.145224193Z', '1677-09-21T00:12:43.145224194Z', '2026-03-01T00:00:00Z'],
    ...['2262-04-11T23:47:16.854775806Z', '2262-04-11T23:47:16.854775807Z', '2300-01-01T00:00:10Z'],
    ...['2300-01-01T00:00:10.500Z', '9999-12-31T23:59:59Z'],
  ];
  await tenant.append(instants.map((occurredAt) => ({ action: ',"occurredAt":"2000', occurredAt })));
  const respelled = instants.map((time) => time.replace('.000Z', 'Z').replace('.05Z', '.0500Z'));
  const seqs = instants.map((_, index) => index + 2);
  for (const [index, time] of respelled.entries()) {
    expect(seqsOf(await tenant.search({ from: time })), time).toEqual(seqs.slice(index));
    expect(seqsOf(await tenant.search({ to: time })), time).toEqual(seqs.slice(0, index));
    expect((await ok(tenant.get('/stats', { from: instants[0], to: time }))).total).toBe(index);
  }
});

test.each([
  'actr=x',
  'actor=',
  'q=a&q=b',
  'not.q=a',
  'core.id=a',
  'context.=a',
  'outcome=success&outcome=fine',
  'limit=1001',
  'limit=0',
  'from=2026-03-01T10:00',
  'severity=loud',
  'cursor=x',
  'after=-1',
])('?%s is refused', async (query) => {
  const { body } = await service.operator.send('GET', `/v1/tenants/default/entries?${query}`);
  expect(body).toMatchObject({ status: 400, errors: [{ path: query.split('=')[0] }] });
});

test.each(['metadata.', 'not.metadata.a.', `context.${'a'.repeat(505)}`])(
  '%.20s is told what a path may be',
  async (path) => {
    const { body } = await (await service.newTenant()).get('/entries', { [path]: 'x' });
    expect(body).toMatchObject({
      status: 400,
      detail: expect.stringContaining("must end in a member's name and have at most 512"),
    });
  },
);

test('a page gives each entry as it is given alone, whether it is whole, erased or changed', async () => {
  const tenant = await service.newTenant();
  const odd = { action: 'a', message: '"}\\ \u0000 \u2028 é 😀', metadata: [{ 10: 1e21, 9: -0.5, '': null }] };
  const receipts = await tenant.append([{ action: 'a' }, odd, ...times(4, fullEvent)]);
  const [erased, injected, shifted] = seqsOf(receipts).slice(-3);
  await ok(tenant.post('/erasures', { seqs: [erased], reason: 'asked' }));
  const { sql } = intruder(service, tenant);
  await sql(`update entries set metadata = '1},"seq":0,"x":{"y":1' where $T and seq = $1`, [injected]);
  // Its last part keeps its digest, as the end of its salt has become the start of its text.
  await sql(
    `update entries set salts = substr(salts, 1, length(salts) - 1), targets = right(encode(salts, 'hex'), 2) || targets
      where $T and seq = $1`,
    [shifted],
  );
  const { entries } = await ok(tenant.get('/entries', { action: '*', order: 'asc' }));
  expect(seqsOf(entries)).toEqual(expect.arrayContaining(seqsOf(receipts)));
  for (const entry of entries) expect(entry).toStrictEqual(await ok(tenant.get(`/entries/${entry.seq}`)));
});

describe('who looked', () => {
  test('is recorded with the key and the people searched for, once however much they poll or page', async () => {
    const tenant = await service.newTenant();
    await tenant.append(times(9));
    const { id, token } = await tenant.newKey('auditor');
    const auditor = tenant.as(token);
    await Promise.all(
      times(4, async (n) => {
        await auditor.search({ actor: 'user-1', target: 'folder-1', limit: 1, from: minute(-n) });
        await auditor.search({ after: n });
        await ok(auditor.get(`/entries/${n + 1}`));
        await ok(auditor.get('/export', { format: 'csv' }));
        await auditor.verify();
      }),
    );
    const records = (await tenant.search({ action: 'tallystick.access.*', actor: id })).map(({ event }) => event);
    expect(records.map(({ action }) => action.split('.')[2]).sort()).toEqual([
      'exported',
      'read',
      'searched',
      'searched',
      'verified',
    ]);
    expect(records.flatMap(({ targets = [] }) => targets)).toEqual([
      { id: 'user-1', searchedAs: 'actor' },
      { id: 'folder-1', searchedAs: 'target' },
    ]);
    expect(await tenant.search({ target: 'user-1' })).toEqual([]);
  });

  test('is recorded with the paths searched and grouped by, and not the values', async () => {
    const tenant = await service.newTenant();
    const filter = { 'actor.email': 'ada@example.com', 'not.context.ip': '192.0.2.9', 'not.outcome': 'success' };
    await ok(tenant.get('/stats', { ...filter, groupBy: 'context.ip' }));
    const [{ event }] = await tenant.search({ action: 'tallystick.access.searched' });
    expect(event.metadata).toMatchObject({ 'not.outcome': 'success', groupBy: 'context.ip' });
    expect(event.metadata.filters.sort()).toEqual(Object.keys(filter));
    expect(JSON.stringify(event)).not.toMatch(/ada@|192\.0/);
  });

  test('is recorded for each period that is exported, until that becomes polling', async () => {
    const tenant = await service.newTenant();
    for (let n = 0; n < 14; n++) await ok(tenant.get('/export', { format: 'csv', from: minute(Math.max(n, 2)) }));
    const records = await tenant.search({ action: 'tallystick.access.exported' });
    expect(records.map(({ event }) => event.metadata.from)).toEqual(times(10, (n) => minute(n + 2)));
  });

  test('is recorded again once the window has passed', async () => {
    const brief = await startTestService({ TALLYSTICK_ACCESS_WINDOW_SECONDS: '0' });
    const tenant = await brief.newTenant();
    for (const seq of [1, 2]) await ok(tenant.get(`/entries/${seq}`));
    expect((await tenant.search({ action: 'tallystick.access.read' })).map(({ event }) => event.metadata.seq)).toEqual([
      1, 2,
    ]);
    await brief.stop();
  });
});
