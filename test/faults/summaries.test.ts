import { sql } from 'kysely';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { ScopedPool } from '#database';
import { selectDigests, selectLacking } from '../../apps/server/src/query/summaries/summaries.repository.js';
import {
  appendAll,
  awaitSummaries,
  minute,
  seqsFound,
  summarisedTo,
  SUMMARISING,
} from '../server/query/generated-log.js';
import { citus } from '../support/citus.js';
import { times } from '../support/events.js';
import { ok } from '../support/http.js';
import { intruder, problemsOf } from '../support/intruder.js';
import { startTestService, useService } from '../support/service.js';
import { holdAtTrigger } from '../support/triggers.js';

// This service makes no summaries. `summarise` starts a second one that does.
const service = useService();
const NEEDLE = 700;
const SEARCHES = [
  [['q', 'needle-7731']],
  [['metadata.order', 'NEEDLE-7731']],
  [['requestId', 'request-698']],
  [['not.outcome', 'success']],
];

async function summarise(tenant, ends, meanwhile = async () => {}) {
  const replica = await startTestService(SUMMARISING, service);
  await meanwhile();
  await awaitSummaries(service, tenant, ends);
  await replica.stop();
}

async function newLog(count = 4200) {
  const tenant = await service.newTenant();
  const events = times(count, (n) => ({
    action: n % 2000 === 1999 ? 'session.pinged' : 'order.placed',
    occurredAt: minute(n),
    outcome: 'success',
    actor: { id: `user-${n % 5}` },
    context: { requestId: `request-${n}` },
  }));
  Object.assign(events[NEEDLE - 2], {
    outcome: 'denied',
    actor: { id: 'ada-the-rare' },
    metadata: { order: 'NEEDLE-7731' },
  });
  await appendAll(tenant, events);
  return { tenant, ...intruder(service, tenant) };
}

const answersOf = async (tenant) => ({
  found: await Promise.all(SEARCHES.map((pairs) => seqsFound(tenant, pairs))),
  stats: await ok(tenant.get('/stats', { groupBy: 'outcome' })),
});

let shared;
beforeAll(async () => {
  const log = await newLog(7300);
  const answers = await answersOf(log.tenant);
  expect(answers.found).toEqual(SEARCHES.map(() => [NEEDLE]));
  await summarise(log.tenant, [4095, 7167]);
  await log.sql(`create table stored as select * from entries where $T and seq in (${NEEDLE}, 5000, 6000)`);
  const putBackEntries = () =>
    log.sql('delete from entries where $T and seq in (select seq from stored); insert into entries table stored');
  shared = { ...log, answers, putBackEntries, putBackSummaries: await log.snapshot(['summaries']) };
});

test('summaries change no answer, and spare search the blocks without a match', async () => {
  const { tenant, sql, answers, putBackEntries, putBackSummaries } = shared;
  expect(await answersOf(tenant)).toEqual(answers);
  // A search that read block 1 would meet both. A filter is keyed afresh for each log, and may let one stripe through.
  await sql(
    `update entries set metadata = '{"order":"NEEDLE-7731"}', request_id = 'request-698', outcome = 'denied' where $T and seq in (5000, 6000)`,
  );
  const { found, stats } = await answersOf(tenant);
  expect(stats).toEqual(answers.stats);
  for (const seqs of found) expect([[NEEDLE], [5000, NEEDLE], [6000, NEEDLE]]).toContainEqual(seqs);
  await sql('delete from summaries where $T');
  expect((await answersOf(tenant)).found).toEqual(SEARCHES.map(() => [6000, 5000, NEEDLE]));
  await Promise.all([putBackEntries(), putBackSummaries()]);
  expect(await tenant.verify()).toMatchObject({ ok: true });
});

test('an actor with a very long id is one group, whether or not their entries have a summary', async () => {
  const tenant = await service.newTenant();
  const event = { action: 'a', actor: '\u0001'.repeat(512) };
  await appendAll(tenant, [event, ...times(1100, () => ({ action: 'b' })), event]);
  const count = () => ok(tenant.get('/stats', { groupBy: 'actor' }));
  const without = await count();
  expect(without.groups).toMatchObject([{ count: 2 }]);
  await summarise(tenant, [1023]);
  expect(await count()).toEqual(without);
});

test('the shortened key of a very long value finds its entry, whether or not that has a summary', async () => {
  const tenant = await service.newTenant();
  const long = '\u0001'.repeat(400);
  const event = { action: 'a', context: { requestId: long, traceId: long } };
  await appendAll(tenant, [event, ...times(1100, () => ({ action: 'b' }))]);
  const [{ key }] = (await ok(tenant.get('/stats', { groupBy: 'requestId' }))).groups;
  expect(key).not.toBe(long);
  const count = () =>
    Promise.all(['requestId', 'traceId'].map(async (name) => (await tenant.search({ [name]: key })).length));
  expect(await count()).toEqual([1, 1]);
  await summarise(tenant, [1023]);
  expect(await count()).toEqual([1, 1]);
});

test('a log of hundreds of blocks is searched whole and in order, and a page may end in any of them', async () => {
  const { tenant, sql } = await newLog(NEEDLE);
  const copies = [128, 256, 300].flatMap((block) => [4096 * block - 1, 4096 * block]);
  for (const seq of copies) {
    await sql('insert into entries select (jsonb_populate_record(e, $1)).* from entries e where $T and seq = $2', [
      { seq },
      NEEDLE,
    ]);
  }
  for (const limit of [1, 50]) {
    const found = (order) => seqsFound(tenant, [['outcome', 'denied'], ...Object.entries({ order, limit })]);
    expect(await found('asc')).toEqual([NEEDLE, ...copies]);
    expect(await found('desc')).toEqual([NEEDLE, ...copies].reverse());
  }
});

// On Citus the rows are read on a worker, which counts them for itself.
test.skipIf(citus)("under row-level security, a block's entries are reached without reading earlier ones", async () => {
  const pool = new ScopedPool(service.urls.service, 'none', { name: 'test', size: 1 });
  onTestFinished(() => pool.close());
  const { id } = shared.tenant;
  const read = await pool.transaction({ tenants: [id] }, async (tx) => {
    await sql`set local enable_seqscan = off`.execute(tx);
    expect(await selectLacking(tx, id, 7300)).toEqual([{ block: 1, lastSeq: 7300 }]);
    expect(await selectDigests(tx, id, [4096, 7167])).toMatchObject([{ block: 1, isCurrent: true }]);
    const { rows } = await sql`
      select sum(pg_stat_get_xact_tuples_returned(indexrelid))::integer as read from pg_index
      where indrelid = 'entries'::regclass`.execute(tx);
    return rows[0].read;
  });
  expect(read).toBeGreaterThanOrEqual(3072);
  expect(read).toBeLessThan(4096);
});

test.each([
  ['its filter cleared', `filter = decode(repeat('00', octet_length(filter)), 'hex')`],
  ['its filter cut short', `filter = substring(filter for 512)`],
  ['no filter', `filter = ''`],
  ['other counts', `counts = replace(counts, 'denied', 'success')`],
  ['other actors', `actors = replace(actors, 'ada-the-rare', 'nobody')`],
  [
    "the next block's",
    `(contents, mac, counts, actors, filter) = (select contents, mac, counts, actors, filter from summaries where $T and block = 1)`,
  ],
])('a summary with %s hides nothing, and verification names its block', async (_, change) => {
  const { tenant, sql, answers, putBackSummaries } = shared;
  await sql(`update summaries set ${change} where $T and block = 0`);
  expect(await answersOf(tenant)).toEqual(answers);
  expect(problemsOf(await tenant.verify({ to: 4100 }))).toEqual(['search_mismatch 1-4095']);
  await putBackSummaries();
});

test('one that was made while an entry was taken out is reported once the entry is back', async () => {
  const { tenant, sql, putBackEntries, putBackSummaries } = shared;
  await sql(`delete from entries where $T and seq = ${NEEDLE}; delete from summaries where $T and block = 0`);
  await summarise(tenant, [4095, 7167]);
  await putBackEntries();
  expect(problemsOf(await tenant.verify())).toEqual(['search_mismatch 1-4095']);
  await sql('delete from summaries where $T and block = 0');
  expect(await tenant.verify()).toMatchObject({ ok: true });
  await putBackSummaries();
});

test('none is made from an entry that was changed, and one of another version is made again', async () => {
  const { tenant, sql, putBackEntries, putBackSummaries } = shared;
  await sql(`update entries set metadata = '{}' where $T and seq = 6000; delete from summaries where $T and block = 1`);
  await sql(`update summaries set version = 'other', mac = '' where $T`);
  // The newest block is tried first.
  await summarise(tenant, [4095], () =>
    expect.poll(() => sql(`select from summaries where $T and version = 'other'`), { timeout: 50_000 }).toEqual([]),
  );
  await Promise.all([putBackEntries(), putBackSummaries()]);
});

test('the last block is summarised again as it grows, and what lies beyond its summary is found and purged', async () => {
  const { tenant } = await newLog(1100);
  await summarise(tenant, [1023]);
  const [{ seq }] = await tenant.append([{ action: 'late', outcome: 'failure', message: 'Needle-7731 again' }]);
  expect(await seqsFound(tenant, SEARCHES[0])).toEqual([seq, NEEDLE]);
  expect(await seqsFound(tenant, SEARCHES[3])).toEqual([seq, NEEDLE]);
  expect(await ok(tenant.get('/stats'))).toMatchObject({ total: 1101 });
  await ok(tenant.put('/retention', { default: null, rules: [{ action: 'late', keep: 'PT0S' }] }));
  expect(await ok(tenant.post('/purges', { dryRun: true }))).toMatchObject({ purged: 1 });
  await appendAll(
    tenant,
    times(1000, () => ({ action: 'more' })),
  );
  await summarise(tenant, [2047]);
  expect(await tenant.verify()).toMatchObject({ ok: true });
});

test('an erasure and a purge each drop the summary, whose successor has no trace of what went', async () => {
  const { tenant, sql } = await newLog();
  await summarise(tenant, [4095]);
  const traces = async () =>
    JSON.stringify(await sql('select counts, actors from summaries where $T')).match(/ada-the|pinged/g);
  expect(new Set(await traces())).toEqual(new Set(['ada-the', 'pinged']));

  await ok(tenant.post('/erasures', { subject: 'ada-the-rare', reason: 'Asked to be forgotten' }));
  expect(await summarisedTo(service, tenant)).toEqual([]);
  await summarise(tenant, [4095]);
  await ok(tenant.put('/retention', { default: null, rules: [{ action: 'session.*', keep: 'PT0S' }] }));
  expect(await ok(tenant.post('/purges', {}))).toMatchObject({ purged: 2 });
  expect(await summarisedTo(service, tenant)).toEqual([]);
  await summarise(tenant, [4095]);

  expect(await traces()).toBeNull();
  expect(await ok(tenant.get('/stats'))).toMatchObject({ total: 4198 });
  expect(await tenant.verify()).toMatchObject({ ok: true });
});

test('a summary that an erasure overtakes is not kept', async () => {
  const { tenant, sql } = await newLog();
  const locks = await holdAtTrigger(service, 'after delete on summaries');
  const erasing = ok(tenant.post('/erasures', { subject: 'ada-the-rare', reason: 'Asked to be forgotten' }));
  await locks.waiters();

  // The erasure has found no summary to drop, and has not committed, so the replica reads the entry as it was.
  await summarise(tenant, [4095], async () => {
    await locks.waiters(2);
    await locks.release();
    await erasing;
  });
  expect(await sql(`select from summaries where $T and actors like '%ada-the%'`)).toEqual([]);
  expect(await tenant.verify()).toMatchObject({ ok: true });
});
