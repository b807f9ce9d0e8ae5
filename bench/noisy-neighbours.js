import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { batchText } from './events.js';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const json = (value) => Buffer.from(JSON.stringify(value));
const withTargets = { action: 'document.shared', targets: times(40_000, (n) => n) };

/** One tenant's requests. `send` throws unless it gets the status that is expected. */
export function requestsOf(url, { tenant, token }) {
  const open = (method, path, { headers, signal } = {}) =>
    request(`${url}/v1/tenants/${tenant}${path}`, {
      method,
      signal,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
    });
  const send = async (method, path, body, expected) => {
    const [response] = await once(open(method, path).end(body), 'response');
    await once(response.resume(), 'end');
    if (response.statusCode !== expected) throw new Error(`${path} got ${response.statusCode}, and not ${expected}`);
  };
  return { open, send };
}

const repeating = (method, path, body, expected) => async (requests, signal) => {
  while (!signal.aborted) await requests.send(method, path, body, expected);
};

/** Records that are nothing but tiny attributes, which cost the most for their size. */
function costlyOtlp() {
  const attributes = times(8000, (n) => ({ key: n.toString(36), value: { intValue: n % 10 } }));
  const logRecords = times(Math.floor((19 * 2 ** 20) / json({ attributes }).length), () => ({ attributes }));
  return json({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
}

const MULTIPLYING = { rules: times(9, () => ({ pattern: '.', action: 'replace' })) };
const QUADRATIC = { rules: [{ pattern: 'a*b|a', action: 'mask' }] };

/**
 * What one tenant may do to the others. `disturb` goes on until its signal aborts, and `prepare` comes first, once.
 * `atMost` replaces the usual target.
 */
export const noisyNeighbours = () => ({
  'previews rules that feed on each other': {
    disturb: repeating(
      'POST',
      '/redaction/preview',
      json({ policy: MULTIPLYING, event: { action: 'a', message: 'x' } }),
      200,
    ),
  },
  'runs a quadratic pattern on 32,000 characters': {
    prepare: ({ send }) => send('PUT', '/redaction', json(QUADRATIC), 200),
    disturb: repeating('POST', '/entries', json({ action: 'a', message: 'a'.repeat(32_000) }), 201),
  },
  'sends 45 events of 40,000 targets, and is refused': {
    disturb: repeating('POST', '/entries', json(times(45, () => withTargets)), 413),
  },
  'sends them two at a time': { disturb: repeating('POST', '/entries', json([withTargets, withTargets]), 201) },
  'sends 19 MiB of OTLP attributes': { disturb: repeating('POST', '/otlp/v1/logs', costlyOtlp(), 200) },
  'leaves three exports unread': {
    prepare: ({ send }) =>
      send('POST', '/entries', json(times(40, () => ({ action: 'a', message: 'x '.repeat(125_000) }))), 201),
    async disturb({ open }, signal) {
      for (let n = 0; n < 3; n++) {
        const download = open('GET', '/export', { signal }).on('error', () => undefined);
        download.on('response', (response) => response.on('error', () => undefined)).end();
      }
      await once(signal, 'abort');
    },
  },
  'reads pages of entries with 10,000 targets': {
    async prepare({ send }) {
      const events = json(times(10, () => ({ action: 'a', targets: times(10_000, (n) => n) })));
      for (let n = 0; n < 8; n++) await send('POST', '/entries', events, 201);
    },
    disturb: repeating('GET', '/entries', undefined, 200),
    // Each page is 11 MB, which all passes through the heap of the thread that answers.
    atMost: 10,
  },
  'stalls four uploads of 8 MiB': {
    async disturb({ open }, signal) {
      const most = Buffer.alloc(8 * 2 ** 20 - 100, ' ');
      const headers = { 'content-length': 8 * 2 ** 20 };
      const uploads = times(4, () => open('POST', '/entries', { headers, signal }).on('error', () => undefined));
      for (const upload of uploads) upload.write(most);
      while (await sleep(1000, true, { signal }).catch(() => false)) for (const upload of uploads) upload.write(' ');
    },
  },
  'sends batches of 10 MiB': {
    disturb: repeating(
      'POST',
      '/entries',
      json(
        JSON.parse(batchText(0, 1000)).map((event) => ({ ...event, id: undefined, message: 'Shared. '.repeat(1230) })),
      ),
      201,
    ),
  },
});
