import { once } from 'node:events';
import { connect } from 'node:net';

/** One keep-alive connection. It reads just enough HTTP, since it shares its cores with what it measures. */
async function openConnection(url) {
  const { hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port, noDelay: true }).setEncoding('latin1');
  await once(socket, 'connect');
  let received = '';
  let waiting;
  socket.on('close', () => waiting?.reject(new Error('The server closed the connection')));
  socket.on('data', (text) => {
    received += text;
    const headEnd = received.indexOf('\r\n\r\n');
    if (headEnd === -1 || received.length < headEnd + 4 + Number(/content-length: (\d+)/.exec(received)[1])) return;
    if (received.startsWith('HTTP/1.1 201')) waiting.resolve();
    else waiting.reject(new Error(`An append was not acknowledged: ${received}`));
    received = '';
  });
  return {
    post: ({ tenant, token, body }) =>
      new Promise((resolve, reject) => {
        waiting = { resolve, reject };
        socket.write(
          `POST /v1/tenants/${tenant}/entries HTTP/1.1\r\nhost: ${hostname}\r\nauthorization: Bearer ${token}\r\n` +
            `content-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
          'latin1',
        );
      }),
    close: () => socket.destroy(),
  };
}

/** Each connection posts `next()` as soon as its last is acknowledged, for `seconds` or until `next` gives nothing. */
export async function runLoad(url, { connections, seconds, next }) {
  const open = await Promise.all(Array.from({ length: connections }, () => openConnection(url)));
  const latencies = [];
  const started = performance.now();
  try {
    await Promise.all(
      open.map(async (connection) => {
        for (let request; performance.now() - started < seconds * 1000 && (request = next());) {
          const sent = performance.now();
          await connection.post(request);
          latencies.push(performance.now() - sent);
        }
      }),
    );
  } finally {
    for (const connection of open) connection.close();
  }
  return { latencies, perSecond: (1000 * latencies.length) / (performance.now() - started) };
}
