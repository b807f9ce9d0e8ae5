import { batchText, eventText } from './events.js';
import { median, ratioByRound, report, takeTurns } from './figures.js';
import { runLoad } from './load.js';

const BASELINE = new URL('baseline-server.js', import.meta.url);
const ROUNDS = 15;
const SECONDS = 2;
const WARM_UP_SECONDS = 4;
const BATCH = 500;

export async function benchAppends(rig) {
  await Promise.all([rig.createDatabase('appends'), rig.createDatabase('baselines')]);
  const baseline = (name) => rig.launchServer(BASELINE, [name], { DATABASE_URL: rig.url('owner', 'baselines') });
  const servers = {
    tallystick: await rig.startTallystick('appends'),
    plain: await baseline('plain'),
    textbook: await baseline('textbook'),
  };
  const writers = [];
  while (writers.length < 100) writers.push(await servers.tallystick.newTenant(`tenant-${writers.length}`));

  let n = 0;
  async function compare(names, load, measure) {
    const run = (name, seconds) => runLoad(servers[name].url, { ...load, seconds });
    for (const name of names) await run(name, WARM_UP_SECONDS);
    return takeTurns(
      ROUNDS,
      Object.fromEntries(names.map((name) => [name, async () => measure(await run(name, SECONDS))])),
    );
  }
  const single = (tenants) => () => ({ ...writers[n % tenants], body: eventText(n++) });
  const rate = ({ perSecond }) => perSecond;
  const reportRate = (work, rates, other, atLeast) =>
    report(
      work,
      { '# events/s': median(rates.tallystick), [`${other} #`]: median(rates[other]) },
      { ratio: ratioByRound(rates.tallystick, rates[other]), atLeast },
    );

  const one = await compare(['tallystick', 'plain', 'textbook'], { connections: 64, next: single(1) }, rate);
  reportRate('Single events, 64 connections, one tenant', one, 'plain', 1);
  reportRate('The same', one, 'textbook', 5);

  const many = await compare(['tallystick', 'plain'], { connections: 64, next: single(100) }, rate);
  reportRate('The same over 100 tenants', many, 'plain', 1);

  const alone = await compare(['tallystick', 'plain'], { connections: 1, next: single(1) }, ({ latencies }) =>
    median(latencies),
  );
  report(
    'One connection, median latency',
    { '# ms': median(alone.tallystick), 'plain #': median(alone.plain) },
    { ratio: ratioByRound(alone.tallystick, alone.plain), atMost: 2.5 },
  );

  const next = () => ({ ...writers[0], body: batchText((n += BATCH) - BATCH, BATCH) });
  const batches = await compare(
    ['tallystick', 'plain'],
    { connections: 4, next },
    ({ perSecond }) => perSecond * BATCH,
  );
  reportRate(`Batches of ${BATCH}, 4 connections`, batches, 'plain', 0.7);

  await Promise.all(Object.values(servers).map((server) => server.stop()));
  for (const database of ['appends', 'baselines']) await rig.sql('postgres', `drop database ${database} with (force)`);
}
