import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { batchText, eventText } from './events.js';
import { median, quantile, report } from './figures.js';
import { requestsOf } from './noisy-neighbours.js';

const PER_SECOND = 200;
const SECONDS = 2.5;
const ROUNDS = 5;

/** What one tenant's costliest requests do to another's appends, in a service with a heap of 512 MB. */
export async function benchFairness(rig) {
  await rig.createDatabase('fairness');
  const service = await rig.startTallystick('fairness', { NODE_OPTIONS: '--max-old-space-size=512' });
  const newTenant = async (tenant) => {
    await service.api.call('POST /v1/tenants', { body: { name: tenant } });
    const { token } = await service.api.call('POST /v1/keys', { body: { name: 'bench', role: 'admin', tenant } });
    return { tenant, token };
  };
  const quiet = requestsOf(service.url, await newTenant('quiet'));
  const thread = new Worker(new URL('neighbour-thread.js', import.meta.url));
  const [targets] = await once(thread, 'message');
  thread.unref();
  const order = (step, neighbour) => {
    thread.postMessage({ step, url: service.url, ...neighbour });
    return once(thread, 'message');
  };
  let sent = 0;

  /** Appends go out by the clock, whether or not the last was answered, so a pause counts against all that it delays. */
  async function measure(neighbour) {
    if (neighbour) await order('disturb', neighbour);
    const latencies = [];
    let failed = 0;
    const append = (body) => quiet.send('POST', '/entries', body, 201).catch(() => failed++);
    const appends = [];
    for (let n = 0, start = performance.now(); n < PER_SECOND * SECONDS; n++) {
      const early = start + (1000 * n) / PER_SECOND - performance.now();
      if (early > 0) await sleep(early);
      const began = performance.now();
      appends.push(append(eventText(sent++)).then(() => latencies.push(performance.now() - began)));
    }
    await Promise.all(appends);
    await append(batchText((sent += 170) - 170, 170));
    await quiet.send('GET', '/export?format=ndjson&action=none', undefined, 200);
    if (neighbour) await order('stop');
    return { p99: quantile(latencies, 0.99), failed };
  }

  const cases = [{ name: 'quiet', results: [] }];
  for (const { name, atMost } of targets) {
    const neighbour = { name, writer: await newTenant(`noisy-${cases.length}`) };
    await order('prepare', neighbour);
    cases.push({ name, atMost, neighbour, results: [] });
  }
  await measure();
  for (let round = 0; round < ROUNDS; round++) {
    for (const { neighbour, results } of cases) results.push(await measure(neighbour));
  }
  await thread.terminate();
  const peak = await service.stop();

  const p99Of = ({ results }) => median(results.map(({ p99 }) => p99));
  const [alone, ...disturbed] = cases;
  for (const each of disturbed) {
    const figures = { '# ms': p99Of(each), 'alone #': p99Of(alone) };
    report(`Append p99 while another tenant ${each.name}`, figures, {
      ratio: p99Of(each) / p99Of(alone),
      atMost: each.atMost,
    });
  }
  const failed = cases.flatMap(({ results }) => results).reduce((sum, result) => sum + result.failed, 0);
  report('Appends that failed meanwhile', { '#': failed, 'peak memory # MB': peak }, { ratio: failed, atMost: 0 });
  await rig.sql('postgres', 'drop database fairness with (force)');
}
