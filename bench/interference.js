import { eventText } from './events.js';
import { median, quantile, ratioByRound, report, takeTurns } from './figures.js';
import { fillLog, purgeLog, verifyLog } from './filled-log.js';
import { runLoad } from './load.js';

const CONNECTIONS = 16;
const SECONDS = 3;
const ROUNDS = 7;
/** More than a purge takes in all the rounds. */
const PURGEABLE = 150_000;

/** What long work on a log does to appends to that same log. */
export async function benchInterference(rig) {
  await rig.createDatabase('interference');
  const service = await rig.startTallystick('interference');
  await fillLog(service, 'busy', PURGEABLE);
  await rig.settle('interference');
  const { token } = await service.api.call('POST /v1/keys', {
    body: { name: 'bench', role: 'writer', tenant: 'busy' },
  });
  let n = 0;
  const next = () => ({ tenant: 'busy', token, body: eventText(n++) });

  const p99During = (work) => async () => {
    const stop = new AbortController();
    const working = (async () => {
      while (work && !stop.signal.aborted) await work({ signal: stop.signal });
    })().catch((error) => {
      if (!stop.signal.aborted) throw error;
    });
    const { latencies } = await runLoad(service.url, { connections: CONNECTIONS, seconds: SECONDS, next });
    stop.abort();
    await working;
    return quantile(latencies, 0.99);
  };
  const exportLog = async (options) => {
    let bytes = 0;
    for await (const chunk of service.api.tenant('busy').export({}, options)) bytes += chunk.length;
    return bytes;
  };

  await p99During()();
  await p99During()();
  const { idle, ...during } = await takeTurns(ROUNDS, {
    idle: p99During(),
    'a verification': p99During((options) => verifyLog(service, 'busy', options)),
    'an export': p99During(exportLog),
    'a purge': p99During((options) => purgeLog(service, 'busy', options)),
  });
  await service.stop();
  for (const [work, p99] of Object.entries(during)) {
    report(
      `Append p99 during ${work}`,
      { '# ms': median(p99), 'without #': median(idle) },
      { ratio: ratioByRound(p99, idle), atMost: 3 },
    );
  }
}
