import { describe, expect, test } from 'vitest';
import { fullEvent, seqsOf, times } from '../support/events.js';
import { expectIntact, ok } from '../support/http.js';
import { DELIVERING, startReceiver, subscribe, until } from '../support/receiver.js';
import { useService } from '../support/service.js';

const service = useService(DELIVERING);

const ANY_EVENT = { type: 'threshold', moreThan: 0, by: 'actor', within: 'PT1M' };
const poisoned = (count, ...places) =>
  times(count, (n) => ({ action: 'a', message: places.includes(n) ? 'poison' : '' }));
const refusing = (status) => (request) => (request.body.includes('poison') ? status : 200);

async function newFeed(plural, answer, more = (receiver) => ({ destination: receiver.webhook })) {
  const [tenant, receiver] = await Promise.all([service.newTenant(), startReceiver(answer)]);
  return { tenant, receiver, feed: await subscribe(tenant, plural, more(receiver)) };
}

describe('an entry that is refused', () => {
  test.each([400, 422, 413])('with %i holds up only those after it, until it is skipped on record', async (status) => {
    const refuse = ({ body }) => (/poison|abridged/.test(body) ? status : 200);
    const { tenant, receiver, feed } = await newFeed('streams', refuse);
    const seqs = seqsOf(await tenant.append(poisoned(12, 7, 8)));
    expect(await feed.reaches(({ stuck }) => stuck)).toMatchObject({
      ...{ state: 'failing', stuck: { seq: seqs[7] }, delivered: 7, cursor: seqs[6] },
      lastError: { message: `Entry ${seqs[7]} is refused. The destination answered ${status}.` },
    });
    expect(seqsOf(receiver.entries())).toEqual(seqs.slice(0, 7));

    await feed.patch({ skip: seqs[7] });
    await feed.reaches(({ stuck }) => stuck?.seq === seqs[8]);
    for (const skip of [seqs[7], seqs[9]])
      expect((await tenant.send('PATCH', feed.path, { skip })).body.errors).toMatchObject([{ path: 'skip' }]);
    await feed.patch({ skip: seqs[8] });
    expect(await feed.idle()).toMatchObject({ state: 'active', stuck: null, skipped: 2, delivered: 10 });
    expect(seqsOf(receiver.entries())).toEqual([...seqs.slice(0, 7), ...seqs.slice(9)]);
    expect((await tenant.search({ action: 'tallystick.stream.updated' })).map(({ event }) => event)).toMatchObject([
      { actor: { id: 'operator' }, metadata: { skipped: seqs[7] } },
      { actor: { id: 'operator' }, metadata: { skipped: seqs[8] } },
    ]);
    await expectIntact(tenant);
  });

  test('is offered again by a replay, and goes once the receiver is mended', async () => {
    const { tenant, receiver, feed } = await newFeed('streams', refusing(400));
    const [{ seq }] = await tenant.append(poisoned(2, 0));
    await feed.reaches(({ stuck }) => stuck);
    await feed.patch({ skip: seq });
    // A replay that came before the entry had been passed over would withdraw the skip.
    await feed.reaches(({ delivered }) => delivered === 1);
    await feed.patch({ after: 0 });
    await feed.reaches(({ stuck }) => stuck);
    expect((await feed.patch({})).status).toMatchObject({ stuck: { seq }, skipped: 1 });
    receiver.answer = () => 200;
    expect(await feed.idle()).toMatchObject({ state: 'active', stuck: null, delivered: 3 });
  });

  test('is no longer named once the filter leaves it out', async () => {
    const { tenant, feed } = await newFeed('streams', refusing(400));
    await tenant.append(poisoned(1, 0));
    await feed.reaches(({ stuck }) => stuck);
    await feed.patch({ filter: { action: 'other' } });
    expect(await feed.idle()).toMatchObject({ state: 'active', stuck: null, skipped: 0 });
  });

  test('by a firewall is looked for only after many failures', async () => {
    const blocked = { status: 403, headers: { 'retry-after': '200' } };
    const { tenant, receiver, feed } = await newFeed('streams', refusing(blocked));
    const seqs = seqsOf(await tenant.append(poisoned(9, 5)));
    for (let failed = 1; failed <= 10; failed++) {
      expect(await feed.reaches(({ failures }) => failures === failed)).toMatchObject({ stuck: null, delivered: 0 });
      await feed.patch({});
    }
    expect(await feed.reaches(({ stuck }) => stuck)).toMatchObject({ stuck: { seq: seqs[5] } });
    expect(seqsOf(receiver.entries())).toEqual(seqs.slice(0, 5));
  });

  test("in an alert's message can be skipped, so that later alerts arrive", async () => {
    const { tenant, receiver, feed } = await newFeed('alerts', refusing(400), ({ webhook }) => ({
      destination: webhook,
      condition: ANY_EVENT,
    }));
    await tenant.append([{ action: 'a', actor: 'poison' }]);
    const { stuck } = await feed.reaches((status) => status.stuck);
    expect(stuck).toEqual({ messageId: receiver.requests[0].headers['webhook-id'] });
    await tenant.append([{ action: 'a', actor: 'u_1' }]);
    await feed.patch({ skip: stuck.messageId });
    expect(await feed.idle()).toMatchObject({ delivered: 1, skipped: 1, stuck: null });
    expect(receiver.messages()).toMatchObject([{ data: { breaches: [{ group: 'u_1' }] } }]);
    await expectIntact(tenant);
  });
});

test.each([
  ['streams', {}],
  ['alerts', { condition: ANY_EVENT }],
])('one of the %s that is answered 410 is disabled, and loses nothing when it is resumed', async (plural, more) => {
  const { tenant, receiver, feed } = await newFeed(
    plural,
    () => 410,
    ({ webhook }) => ({ destination: webhook, ...more }),
  );
  await tenant.append([fullEvent(1)]);
  expect(await feed.reaches(({ state }) => state === 'disabled')).toMatchObject({ nextAttemptAt: null, stuck: null });
  // Its next look, which would be in five minutes, is brought forward.
  const progress = (set) =>
    service.sql(`update subscription_progress set ${set} where id = $1 and lease is null and not nudged returning id`, [
      feed.id,
    ]);
  await until(async () => (await progress('nudged = true')).length);
  await until(async () => (await progress('id = id')).length);
  expect(receiver.requests).toHaveLength(1);
  const { text } = await service.operator.get('/metrics');
  expect(text).toMatch(new RegExp(`tallystick_delivery_failing{.*${feed.id}"} 1`));

  receiver.answer = () => 200;
  await feed.patch({ enabled: true });
  expect(await feed.idle()).toMatchObject({ state: 'active', delivered: 1 });
  expect(receiver.requests[1].body).toBe(receiver.requests[0].body);
});

describe('Splunk', () => {
  const newSplunk = (answer, more = {}) =>
    newFeed('streams', answer, ({ url }) => ({ destination: { type: 'splunk', url, token: 't' }, ...more }));
  const seqsIn = ({ body }) => body.split('\n').map((line) => JSON.parse(line).event.seq);

  test.each([24, 25])('that is near its capacity (%i) gets each batch once, more and more slowly', async (code) => {
    const { tenant, receiver, feed } = await newSplunk(() => ({ body: { code } }), { batchSize: 1 });
    const receipts = await tenant.append(times(5));
    expect(await feed.idle()).toMatchObject({ state: 'active', delivered: 5, lastError: null });
    expect(receiver.requests.flatMap(seqsIn)).toEqual(seqsOf(receipts));
    expect(receiver.requests[4].at - receiver.requests[3].at).toBeGreaterThanOrEqual(0.75 * 160);
  });

  test('that is too busy to acknowledge is asked again, and not sent the batch again', async () => {
    const answers = [
      { body: { code: 25, ackId: 3 } },
      { status: 503, body: { code: 9 } },
      { body: { acks: { 3: true } } },
    ];
    const { tenant, receiver, feed } = await newSplunk(() => answers.shift());
    await tenant.append(times(2));
    expect(await feed.idle()).toMatchObject({ delivered: 2, lastError: null });
    expect(receiver.requests.map(({ path }) => path.split('/').at(-1))).toEqual(['event', 'ack', 'ack']);
  });

  test('that names the event it refuses is not searched by halves', async () => {
    const { tenant, receiver, feed } = await newSplunk(({ body }) => {
      const index = body.split('\n').findIndex((line) => line.includes('poison'));
      return index < 0 ? { body: { code: 0 } } : { status: 400, body: { code: 6, 'invalid-event-number': index } };
    });
    const seqs = seqsOf(await tenant.append(poisoned(20, 17)));
    expect(await feed.reaches(({ stuck }) => stuck)).toMatchObject({ stuck: { seq: seqs[17] }, delivered: 17 });
    expect(receiver.requests.slice(0, 4).map((request) => seqsIn(request).length)).toEqual([20, 17, 3, 1]);
  });

  test.each([
    [400, 7, 'the token may not write to this index'],
    [400, 22, 'the token is disabled'],
    [429, 26, 'its queue is full'],
    [200, 17, 'collector code 17'],
  ])('blames no entry for %i with code %i', async (status, code, reason) => {
    const { tenant, receiver, feed } = await newSplunk(() => ({ status, body: { code, 'invalid-event-number': 1 } }));
    await tenant.append(times(4));
    expect(await feed.reaches(({ failures }) => failures > 0)).toMatchObject({
      ...{ stuck: null, delivered: 0 },
      lastError: { message: `The destination answered ${status}: ${reason}.` },
    });
    expect(new Set(receiver.requests.map(({ body }) => body)).size).toBe(1);
    await ok(tenant.delete(feed.path));
  });
});
