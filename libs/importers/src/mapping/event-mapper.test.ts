import { describe, expect, test } from 'vitest';
import { readOptions } from '#importers';
import { read, readOne } from '../../../../test/support/read-log.js';

const TIME = '2026-03-01T10:00:00Z';

describe('presets', () => {
  test("a line's audit object is its event", async () => {
    const audit = { action: 'plan.changed', actor: 'u_2', targets: ['p1'] };
    const event = { action: 'plan.changed', actor: { id: 'u_2' }, targets: [{ id: 'p1' }], occurredAt: TIME };
    expect(await readOne({ level: 30, time: TIME, actor: 'u_1', audit })).toEqual({
      ...event,
      severity: 'info',
      metadata: { line: { actor: 'u_1' } },
    });
    expect(await readOne({ severity: 'INFO', time: TIME, attributes: { audit } })).toMatchObject(event);
  });

  test('a duration is not a service', async () => {
    const event = await readOne({ level: 30, time: TIME, service: '12ms' });
    expect([event.service, event.metadata]).toEqual([undefined, { service: '12ms' }]);
  });

  test('pino', async () => {
    const line = {
      level: 50,
      time: 1772359200123,
      pid: 7,
      name: 'api',
      msg: 'failed',
      timestamp: 'its own',
      err: { type: 'Error' },
    };
    expect(await readOne(line)).toEqual({
      action: 'log',
      occurredAt: '2026-03-01T10:00:00.123Z',
      severity: 'error',
      service: 'api',
      message: 'failed',
      metadata: { pid: 7, timestamp: 'its own', err: { type: 'Error' } },
    });
    expect(await readOne({ level: 35, time: TIME })).toMatchObject({
      action: 'log',
      severity: 'unknown',
      metadata: { level: 35 },
    });
  });

  const trail = { eventName: 'GetObject', eventSource: 's3.amazonaws.com', eventTime: TIME, eventID: 'e1' };

  test('CloudTrail', async () => {
    const record = {
      ...trail,
      userIdentity: { type: 'IAMUser', arn: 'arn:user', userName: 'deploy', accountId: '1' },
      resources: [{ ARN: 'arn:object', type: 'AWS::S3::Object', accountId: '1' }],
      sourceIPAddress: '192.0.2.1',
      errorCode: 'AccessDenied',
      errorMessage: 'Access Denied',
    };
    expect(await readOne({ Records: [record] })).toEqual({
      action: 'GetObject',
      occurredAt: TIME,
      outcome: 'denied',
      service: 's3.amazonaws.com',
      actor: { id: 'arn:user', type: 'IAMUser', name: 'deploy' },
      targets: [{ id: 'arn:object', type: 'AWS::S3::Object', accountId: '1' }],
      message: 'Access Denied',
      context: { ip: '192.0.2.1' },
      metadata: { eventID: 'e1', userIdentity: { accountId: '1' }, errorCode: 'AccessDenied' },
    });
  });

  test.each([
    [{ errorCode: 'NoSuchKey' }, { outcome: 'failure' }],
    [{ responseElements: { ConsoleLogin: 'Failure' } }, { outcome: 'failure' }],
    [
      { requestParameters: { bucketName: 'b' } },
      { outcome: 'success', targets: [{ id: 'b', type: 'AWS::S3::Bucket' }] },
    ],
    [{ resources: [{ ARN: 'a'.repeat(600) }] }, { targets: [{ name: 'a'.repeat(600) }] }],
  ])('CloudTrail, case %#', async (more, expected) => {
    expect(await readOne({ ...trail, ...more })).toMatchObject(expected);
    expect(await readOne({ Events: [{ CloudTrailEvent: JSON.stringify({ ...trail, ...more }) }] })).toMatchObject(
      expected,
    );
  });

  test.each([
    [undefined, undefined],
    [101, 'success'],
    [403, 'denied'],
    [404, 'failure'],
  ])('Kubernetes with the status %s', async (code, outcome) => {
    const objectRef = { resource: 'pods', subresource: 'exec', namespace: 'shop', name: 'web-1' };
    const record = {
      auditID: 'a1',
      verb: 'create',
      requestReceivedTimestamp: TIME,
      objectRef,
      responseStatus: { code },
    };
    const event = await readOne({
      ...record,
      user: { username: 'system:serviceaccount:shop:ci' },
      sourceIPs: ['192.0.2.1'],
    });
    expect(event).toMatchObject({
      action: 'pods.exec.create',
      occurredAt: TIME,
      actor: { id: 'system:serviceaccount:shop:ci', type: 'serviceaccount' },
      targets: [{ id: 'shop/pods/web-1', type: 'pods' }],
      context: { ip: '192.0.2.1', requestId: 'a1' },
    });
    expect(event.outcome).toBe(outcome);
    expect(JSON.stringify(event.metadata)).not.toMatch(/192|serviceaccount/);
  });

  test.each([
    ['request', '', undefined],
    ['response', '', 'success'],
    ['response', '1 error occurred: permission denied', 'denied'],
    ['response', 'unsupported path', 'failure'],
  ])("Vault's %s with the error %j", async (type, error, outcome) => {
    const event = await readOne({
      time: TIME,
      type,
      error,
      auth: { entity_id: 'e1', display_name: 'ci' },
      request: { operation: 'read', path: 'kv/a' },
    });
    expect(event).toMatchObject({
      action: 'vault.read',
      tags: [type],
      actor: { id: 'e1', name: 'ci' },
      targets: [{ id: 'kv/a' }],
    });
    expect(event.outcome).toBe(outcome);
  });
});

describe('our own events', () => {
  test('are left as they are, but for a time with no zone', async () => {
    const event = { id: 'e1', action: 'a', tags: ['x, y'], message: '', context: {}, metadata: '[1]' };
    expect(await readOne({ ...event, other: null, occurredAt: '2026-03-01 11:00:00' }, { timezone: '+01:00' })).toEqual(
      { ...event, occurredAt: TIME },
    );
  });

  test.each([
    [{ action: 'a', outcome: 'maybe' }, 'outcome must be one of'],
    [{ action: 'tallystick.purged' }, 'reserved'],
    [{ actor: 'u_1' }, '--map action=FIELD'],
    [{ actor: 'u_1', message: 'no action', occurredAt: TIME }, '--map action=FIELD'],
  ])('%j is a bad record', async (event, reason) => {
    expect((await read(JSON.stringify(event))).rejects).toEqual([[1, expect.stringContaining(reason)]]);
  });

  test('with other members are another source, whose id is kept in the metadata', async () => {
    expect(await readOne({ id: 1, action: 'a', plan: 'pro', metadata: { n: 1 } })).toEqual({
      action: 'a',
      metadata: { id: 1, plan: 'pro', n: 1 },
    });
    expect((await readOne({ action: 'a', n: 2, metadata: { n: 1 } })).metadata).toEqual({ n: 2, metadata: { n: 1 } });
  });
});

describe('--map and --set', () => {
  test('fill members from any path, and the rest is kept', async () => {
    const record = {
      Op: { name: 'read' },
      who: { id: 7, 'e.mail': 'a@example.com' },
      items: [{ key: 'k' }],
      ok: false,
      at: TIME,
      uid: 'x',
    };
    const map = [
      'action=op.name',
      'actor=who.id',
      'actor.email=who.e.mail',
      'targets[0].id=items[0].key',
      'outcome=ok',
      'time=at',
      'id=uid',
    ];
    expect(await readOne(record, { map, set: ['service=shop', 'target.type=item', 'action=unused'] })).toEqual({
      action: 'read',
      occurredAt: TIME,
      outcome: 'failure',
      service: 'shop',
      actor: { id: '7', email: 'a@example.com' },
      targets: [{ id: 'k', type: 'item' }],
      metadata: { items: [{ key: 'k' }], uid: 'x' },
    });
  });

  test('lose nothing that they displace', async () => {
    expect(
      await readOne({ action: 'a', service: 'old', actor: 'u_1' }, { set: ['service=new', 'actor.id=u_2'] }),
    ).toEqual({
      action: 'a',
      service: 'new',
      actor: { id: 'u_2' },
      metadata: { service: 'old', 'actor.id': 'u_1' },
    });
  });

  test('overrule what a column name suggests', async () => {
    expect(await readOne('action,user\nlocked,u_1', { map: ['target=user'] })).toEqual({
      action: 'locked',
      targets: [{ id: 'u_1' }],
    });
  });

  test('a value that does not fit stays in the metadata, and a missing time is refused', async () => {
    const { events, notices } = await read('{"action":"a","status":"Partial"}', {
      map: ['outcome=status', 'actor=who'],
    });
    expect(events).toEqual([{ action: 'a', metadata: { status: 'Partial' } }]);
    expect(notices.join()).toMatch(/values of status cannot be the outcome.*have no who/);
    expect((await read('{"action":"a"}', { map: ['time=when'] })).rejects).toEqual([
      [1, expect.stringContaining('no time')],
    ]);
  });

  test.each([
    { map: ['action'] },
    { map: ['colour=x'] },
    { set: ['action.x=y'] },
    { format: 'xml' },
    { encoding: 'klingon' },
  ])('%j is refused', (flags) => {
    expect(() => readOptions(flags)).toThrow(/^--|encoding/);
  });
});
