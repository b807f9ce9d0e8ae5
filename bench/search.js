import { eventText } from './events.js';
import { alternate, median, report, timed } from './figures.js';
import { prepareLog } from './filled-log.js';
import { benchFirstPages } from './first-pages.js';
import { openScans } from './scans.js';

/** What release 0.1 stores for each of these events. */
const RELEASED_BYTES = 1520;

/** The oldest event, which alone has each of these values. All but the last characters of some are common. */
const RARE = {
  action: 'document.refunded',
  outcome: 'denied',
  severity: 'fatal',
  service: 'billing',
  tags: ['disputed'],
  actor: { id: 'user-1', email: 'user-1@example.org' },
  context: { ip: '192.0.2.251' },
  metadata: { order: { id: 'ORD-4711' } },
};
const BY_CONTENT = {
  '`q`, an order number': { q: 'ord-4711' },
  '`q`, an IP address': { q: '192.0.2.251' },
  '`q`, an e-mail address': { q: 'user-1@example.org' },
  '`context.ip`': { 'context.ip': '192.0.2.251' },
  '`metadata.order.id`': { 'metadata.order.id': 'ORD-4711' },
};
const BY_COLUMN = {
  'A rare outcome': { outcome: 'denied' },
  'A rare service': { service: 'billing' },
  'A rare severity': { severity: 'error' },
  'A rare tag': { tag: 'disputed' },
};
const NOTHING_DUE = {
  default: 'PT0S',
  rules: ['document.*', 'tallystick.access.*'].map((action) => ({ action, keep: 'P7Y' })),
};

/** The median of some runs, after one to warm up. */
async function millisecondsFor(runs, work) {
  const samples = [];
  while (samples.length <= runs) samples.push(1000 * (await timed(work)).seconds);
  return median(samples.slice(1));
}

async function findRare(api, filter) {
  let [found, cursor] = [0];
  do {
    const page = await api.page({ ...filter, limit: 50, cursor });
    [found, cursor] = [found + page.entries.length, page.nextCursor];
  } while (cursor);
  if (found !== 1) throw new Error(`A search found ${found} entries`);
}

async function benchBytes(rig, { database, size }) {
  const [{ heap, summaries, total }] = await rig.sql(
    database,
    `select pg_table_size('entries') as heap, pg_total_relation_size('summaries') as summaries, sum(pg_total_relation_size(name)) as total
    from unnest(array['entries', 'entry_targets', 'tiles', 'summaries']) name`,
  );
  report(
    `Bytes stored for each of ${size} entries`,
    {
      '# in all': total / size,
      'the row #': heap / size,
      'summaries #': summaries / size,
      'sent #': eventText(size / 2).length,
    },
    { ratio: total / size / RELEASED_BYTES, atMost: 1.05 },
  );
}

async function benchRareValues(rig, { database, size, service }) {
  const api = service.api.tenant('log');
  const compare = (work, ms, slowMs, atLeast) =>
    report(`${work}, in ${size} entries`, { '# ms': ms, 'scanning #': slowMs }, { ratio: slowMs / ms, atLeast });
  const scans = await openScans(rig, database);
  const againstRelease = async (work, ours, theirs) => {
    const ms = await alternate(3, { quick: () => millisecondsFor(15, ours), slow: () => millisecondsFor(1, theirs) });
    compare(work, ms.quick, ms.slow, 10);
  };

  const count = async () => {
    if ((await api.call('GET /stats')).total !== size + 1) throw new Error('The count is wrong');
  };
  await againstRelease("The overview's counts", count, scans.count);
  await api.call('PUT /retention', { body: NOTHING_DUE });
  const purge = async () => {
    if ((await api.long('POST /purges')).purged > 0) throw new Error('Something was due');
  };
  await againstRelease('A purge with nothing due', purge, () => scans.purge(size));
  await scans.close();

  // Without its summaries a log is scanned, as release 0.1 scans it. One of another version counts as absent.
  const withoutSummaries = async (work) => {
    await rig.sql(database, "update summaries set version = '-' || version");
    return work().finally(() => rig.sql(database, 'update summaries set version = substr(version, 2)'));
  };
  for (const [filters, rounds, atLeast] of [
    [BY_COLUMN, 5, 10],
    [BY_CONTENT, 1, 20],
  ]) {
    for (const [name, filter] of Object.entries(filters)) {
      const find = (runs) => millisecondsFor(runs, () => findRare(api, filter));
      const ms = await alternate(rounds, { quick: () => find(15), slow: () => withoutSummaries(() => find(1)) });
      compare(name, ms.quick, ms.slow, atLeast);
    }
  }
}

export async function benchSearch(rig, size) {
  const small = await prepareLog(rig, 'search_small', size / 10, RARE);
  const large = await prepareLog(rig, 'search_large', size, RARE);
  report('Summarising', { '# entries/s': size / large.summarisingSeconds });
  await benchFirstPages(small, large);
  for (const log of [small, large]) {
    await benchBytes(rig, log);
    await benchRareValues(rig, log);
    await log.service.stop();
    await rig.sql('postgres', `drop database ${log.database} with (force)`);
  }
}
