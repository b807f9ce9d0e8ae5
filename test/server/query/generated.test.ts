import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { eventMatcher } from '#filter';
import { ok } from '../../support/http.js';
import { useService } from '../../support/service.js';
import {
  appendAll,
  awaitSummaries,
  FIELDS,
  generateEvents,
  minute,
  queriesOn,
  seqsFound,
  SUMMARISING,
} from './generated-log.js';
import { matchesNaively, valuesAt } from './naive-filter.js';

const service = useService(SUMMARISING);
const events = generateEvents(6500);
const RUNS = Number(process.env.SEARCH_RUNS ?? 30);
const hundredOf = (name, prefix) => Array.from({ length: 100 }, (_, n) => [name, prefix + n]);
const EXAMPLES = [
  [],
  [
    ['from', minute(5)],
    ['to', minute(6)],
  ],
  [['from', minute(4000)]],
  [['not.outcome', 'success']],
  ...['trace', 'debug', 'info'].map((severity) => [['not.severity', severity]]),
  ...['warn', 'error', 'fatal', 'unknown'].map((severity) => [['severity', severity]]),
  [['q', 'STRASSE']],
  [['metadata.order.id', '17']],
  [
    ['target', 'doc-3'],
    ['target', 'doc-4'],
    ['not.actor', 'user-3'],
  ],
  hundredOf('target', 'doc-'),
  [...hundredOf('target', 'doc-'), ...hundredOf('not.tag', 'tag-')],
  [...hundredOf('actor', 'user-'), ...hundredOf('not.tag', 'tag-'), ...hundredOf('context.ip', '192.0.2.')],
  [...hundredOf('context.ip', '192.0.2.').slice(0, 30), ...hundredOf('metadata.order.id', '').slice(0, 30)],
];
const matching = (pairs) => events.flatMap((event, n) => (matchesNaively(event, pairs) ? [{ seq: n + 2, event }] : []));

function largestFirst(matches, name, length) {
  const counts = new Map();
  for (const { event } of matches) {
    for (const value of new Set(valuesAt(event, name))) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return [...counts].sort(([a, many], [b, more]) => more - many || (a < b ? -1 : 1)).slice(0, length);
}

let tenant;
beforeAll(async () => {
  tenant = await service.newTenant();
  await appendAll(tenant, events);
  await awaitSummaries(service, tenant, [4095, 6143]);
});

test('any filter, in either order and in pages, gives what a naive one does', async () => {
  await fc.assert(
    fc.asyncProperty(queriesOn(events), fc.constantFrom('asc', 'desc'), async (pairs, order) => {
      // Where most entries match, the last 600 say as much as all would.
      const all = matching(pairs).map(({ seq }) => seq);
      const [after, seqs] = [all.at(-601) ?? 0, all.slice(-600)];
      const paging = Object.entries({ order, after, limit: Math.ceil((seqs.length + 1) / 3) });
      expect(await seqsFound(tenant, [...pairs, ...paging])).toEqual(order === 'asc' ? seqs : seqs.toReversed());
    }),
    { numRuns: RUNS, examples: EXAMPLES.map((pairs) => [pairs, 'desc']) },
  );
});

test('and counts what a naive one does, by time, outcome and any field', async () => {
  const shapes = fc.record({ groupBy: fc.constantFrom(...FIELDS), utcOffset: fc.constantFrom(0, -300, 345, 7) });
  await fc.assert(
    fc.asyncProperty(queriesOn(events), shapes, async (pairs, shape) => {
      const matches = matching(pairs);
      const days = new Map();
      for (const { event } of matches) {
        const shift = shape.utcOffset * 60_000;
        const start = new Date(
          new Date(Date.parse(event.occurredAt) + shift).setUTCHours(0, 0, 0, 0) - shift,
        ).toISOString();
        const day = days.get(start) ?? days.set(start, { start, count: 0, outcomes: {} }).get(start);
        day.count++;
        if (event.outcome) day.outcomes[event.outcome] = (day.outcomes[event.outcome] ?? 0) + 1;
      }
      expect(await ok(tenant.get('/stats', [...pairs, ...Object.entries({ ...shape, top: 4 })]))).toEqual({
        total: matches.length,
        interval: 'day',
        buckets: [...days.keys()].sort().map((start) => days.get(start)),
        topActions: largestFirst(matches, 'action', 4).map(([action, count]) => ({ action, count })),
        topActors: largestFirst(matches, 'actor', 4).map(([actor, count]) => ({
          actor,
          count,
          name: `${actor}@example.com`,
        })),
        groups: largestFirst(matches, shape.groupBy, 4).map(([key, count]) => ({ key, count })),
      });
    }),
    {
      numRuns: Math.ceil(RUNS / 2),
      examples: EXAMPLES.map((pairs) => [pairs, { groupBy: 'service', utcOffset: 345 }]),
    },
  );
});

test('the matcher that reads archives agrees', () => {
  fc.assert(
    fc.property(queriesOn(events), (pairs) => {
      const sent = new URLSearchParams(pairs);
      const filter = Object.fromEntries(
        pairs.map(([name]) => [name, /^(?:from|to|q)$/.test(name) ? sent.get(name) : sent.getAll(name)]),
      );
      expect(events.filter(eventMatcher(filter)).length).toBe(matching(pairs).length);
    }),
    { numRuns: RUNS },
  );
});

test('an export holds the same matches, and verifies', async () => {
  const pairs = [
    ['context.ip', '192.0.2.7'],
    ['context.ip', '192.0.2.8'],
    ['not.action', 'doc*'],
  ];
  const lines = (await ok(tenant.get('/export', [...pairs, ['format', 'ndjson']]))).trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).seq)).toEqual(matching(pairs).map(({ seq }) => seq));
  expect(await tenant.verifyExport(pairs)).toMatchObject({ ok: true });
});
