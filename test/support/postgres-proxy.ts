import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import pg from 'pg';
import { onTestFinished } from 'vitest';

/** Where a URL of the test database leads. */
function endpointOf(url) {
  const { host, port, user, password, database } = new pg.Client(url);
  return { host, port, user, password, database };
}

/** A loopback relay to the test database that can lose the answer to a statement which the database has carried out. */
export async function startPostgresProxy(url) {
  const { host, port, user, password, database } = endpointOf(url);
  let trigger;
  const server = createServer((client) => {
    const upstream = connect(host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port });
    let isDoomed = false;
    client.on('data', (data) => {
      if (trigger?.test(data.toString('latin1'))) [isDoomed, trigger] = [true, undefined];
      upstream.write(data);
    });
    upstream.on('data', (data) => {
      if (!isDoomed) client.write(data);
      else if (data.includes('Z\0\0\0\x05I')) client.destroy();
    });
    for (const [one, other] of [
      [client, upstream],
      [upstream, client],
    ])
      one.on('error', () => undefined).on('close', () => other.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return {
    url: `postgres://${user}:${password}@127.0.0.1:${server.address().port}/${database}`,
    /** The next connection to send this is cut once its transaction has ended, before it hears so. */
    cutAfter: (pattern) => (trigger = pattern),
  };
}
