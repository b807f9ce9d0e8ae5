import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import type { Tables } from './tables.js';

export type Queries = Kysely<Tables>;

export interface PoolOptions {
  name: string;
  size: number;
  /** A connection that is held for longer is cut, so that a silent network cannot hang its user for ever. */
  maxHoldMs?: number;
}

const CONNECT_TIMEOUT_MS = 5000;

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.BYTEA, (text) => text.slice(2));

function limitHolds(pool: pg.Pool, maxHoldMs: number): void {
  const timers = new WeakMap<pg.PoolClient, NodeJS.Timeout>();
  pool.on('acquire', (client) => {
    timers.set(client, setTimeout(() => client.connection.stream.destroy(), maxHoldMs).unref());
  });
  pool.on('release', (_error, client) => clearTimeout(timers.get(client)));
}

export function openPool(url: string, { name, size, maxHoldMs }: PoolOptions): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: `tallystick ${name}`,
    max: size,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
  });
  // A lost connection fails its queries and leaves the pool. Without listeners it would also end the process.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  if (maxHoldMs) limitHolds(pool, maxHoldMs);
  return pool;
}

/** Destroying it ends the pool. */
export function queriesOn(pool: pg.Pool): Queries {
  return new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
}
