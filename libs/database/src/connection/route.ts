import pg from 'pg';
import { ConnectionError, errorCode, reasonOf } from '../errors.js';
import { adviceOn, declinesTls } from './advice.js';
import { guardAuthentication } from './authentication.js';
import { prepareMarked } from './prepared.js';
import { type TlsMode, tlsModeOf, tlsOptionsOf } from './tls.js';
import { type DatabaseUrl, type Parameters, placeOf, type Server } from './url.js';

/** One server of a URL, and one way to speak to it. */
export interface Route {
  server: Server;
  mode: TlsMode;
  encrypted: boolean;
  config: pg.ClientConfig;
  parameters: Parameters;
  /** Whether a connection has a session of its own, as it has not behind a pooler. */
  session: { isOwn: boolean };
}

export const CONNECT_TIMEOUT_MS = 5000;
const DRIVER_PARAMETERS = [
  'user',
  'password',
  'options',
  'application_name',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'query_timeout',
];

export function connectTimeoutOf({ parameters }: DatabaseUrl): number {
  const seconds = Number(parameters.connect_timeout);
  return seconds > 0 ? Math.min(seconds, 3600) * 1000 : CONNECT_TIMEOUT_MS;
}

export class RoutedClient extends pg.Client {
  /** As the other end gave it on connecting. A pooler makes one up. */
  declare readonly processID: number;

  constructor({ config, parameters, encrypted, session }: Route, defaults: pg.ClientConfig) {
    super({ ...defaults, ...config });
    guardAuthentication(this, parameters, encrypted);
    prepareMarked(this, session);
    // A lost connection fails its queries. Without a listener it would also end the process.
    this.on('error', () => undefined);
  }
}

function routeTo(url: DatabaseUrl, server: Server, mode: TlsMode, encrypted: boolean): Route {
  const { parameters } = url;
  const config = {
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => DRIVER_PARAMETERS.includes(name))),
    host: server.address ?? server.host,
    port: server.port,
    database: parameters.dbname,
    ssl: encrypted && tlsOptionsOf(url, server, mode),
    sslnegotiation: encrypted && parameters.sslnegotiation === 'direct' ? 'direct' : 'postgres',
    enableChannelBinding: encrypted && /^(?:prefer|require)$/.test(parameters.channel_binding ?? ''),
    connectionTimeoutMillis: connectTimeoutOf(url),
  } as const;
  return { server, mode, encrypted, config, parameters, session: { isOwn: false } };
}

/** The rank is 0 for a server that takes writes, 1 for a primary that is set read-only, and 2 for a standby. */
async function probe(route: Route, defaults: pg.ClientConfig): Promise<{ route: Route; rank: number }> {
  const client = new RoutedClient(route, defaults);
  const cutOff = setTimeout(
    () => client.connection.stream.destroy(new Error('timeout expired')),
    route.config.connectionTimeoutMillis,
  );
  try {
    await client.connect();
    const { rows } = await client.query<{ rank: number; pid: number }>(
      "select pg_is_in_recovery()::int + current_setting('transaction_read_only')::boolean::int as rank, pg_backend_pid() as pid",
    );
    return { route: { ...route, session: { isOwn: rows[0]?.pid === client.processID } }, rank: rows[0]?.rank ?? 0 };
  } finally {
    await client.end();
    clearTimeout(cutOff);
  }
}

/** Whether the server is there and the trouble may be TLS itself. A wrong password is never sent again in the clear. */
const mayWorkInClear = (error: unknown) =>
  declinesTls(error) ||
  /^(?:28000|ERR_SSL_\w+|EPROTO|ECONNRESET)$/.test(errorCode(error) ?? '') ||
  /SSL connection|terminated unexpectedly/.test(reasonOf(error));

async function tryServer(url: DatabaseUrl, server: Server, defaults: pg.ClientConfig) {
  const mode = tlsModeOf(url, server);
  const attempt = (encrypted: boolean) => probe(routeTo(url, server, mode, encrypted), defaults);
  return attempt(mode !== 'disable').catch((error: unknown) => {
    if (mode !== 'prefer' || !mayWorkInClear(error)) throw error;
    return attempt(false).catch((inClear: unknown) => {
      throw errorCode(error) === '28000' && errorCode(inClear) === '28000' ? error : inClear;
    });
  });
}

export function cannotConnect(failures: { server: Server; error: unknown }[]): ConnectionError {
  // A server that answered says more than one that is down.
  const { error } = failures.find(({ error }) => !(error instanceof Error && 'syscall' in error)) ?? failures[0] ?? {};
  if (error instanceof ConnectionError) return error;
  const reasons = failures.map(({ server, error }) => `at ${placeOf(server)}: ${reasonOf(error)}`);
  return new ConnectionError(`Cannot connect to the database ${reasons.join('; or ')}.`, adviceOn(error), error);
}

/** The first of the URL's servers that takes writes, or else the nearest to it that answers. Throws `ConnectionError`. */
export async function findRoute(url: DatabaseUrl, defaults: pg.ClientConfig): Promise<Route> {
  const failures = [];
  let best;
  for (const server of url.servers) {
    try {
      const found = await tryServer(url, server, defaults);
      if (!best || found.rank < best.rank) best = found;
      if (found.rank === 0) break;
    } catch (error) {
      failures.push({ server, error });
    }
  }
  if (!best) throw cannotConnect(failures);
  return best.route;
}
