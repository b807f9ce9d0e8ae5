import { type CompiledQuery, Kysely, PostgresDialect, PostgresDriver, sql } from 'kysely';
import pg from 'pg';
import { Placements } from './cluster/placements.js';
import { hasMoved, selectShards, type Shard } from './cluster/shards.js';
import { openPool, type Pool, type PoolOptions, type Queries } from './connection/pool.js';
import { PREPARED_MARK } from './connection/prepared.js';
import { ConnectionError, errorCode, isUnavailable, ShardMoved } from './errors.js';
import { findSchema, searchPathOf } from './schema/location.js';
import { onStandby, readOnly } from './schema/server.js';

export interface Scope {
  /** The tenants whose rows the transaction may see. With none, it may read the directories alone. */
  tenants: readonly number[];
  /** Read-only, with every statement seeing the same state. */
  snapshot?: boolean;
  lockTimeoutMs?: number;
}

interface Lane {
  name: string;
  pool: Pool;
  queries: Queries;
}

/** A replica that freezes while it holds a log's lock loses it after this long. */
const IDLE_WRITER_TIMEOUT_MS = 15_000;
const ON_STANDBY = 'TS001';

/**
 * Begins a transaction and sets it up, in one round trip. Citus passes on `set local`, and never `set_config`. With one
 * connection to a worker, a snapshot there is one snapshot. Whatever the role or the database is set to, a commit waits
 * for the disk and for any synchronous standby, and the warning that it did not is sent. A worker's comes as a debugging
 * message.
 */
function entering(
  { tenants, snapshot, lockTimeoutMs = 5000 }: Scope,
  role: string,
  schema: string,
  hasWorkers: boolean,
): string {
  const body = `begin
    if pg_is_in_recovery() then raise 'this is a standby' using errcode = '${ON_STANDBY}'; end if;
    perform set_config('search_path', ${pg.escapeLiteral(searchPathOf(schema))}, true),
      set_config('role', ${pg.escapeLiteral(role)}, true),
      set_config('idle_in_transaction_session_timeout', '${snapshot ? 0 : IDLE_WRITER_TIMEOUT_MS}', true),
      case when current_setting('synchronous_commit') in ('off', 'local') then set_config('synchronous_commit', 'on', true) end,
      set_config('client_min_messages', '${hasWorkers && !snapshot ? 'debug1' : 'warning'}', true),
      set_config('citus.propagate_set_commands', 'local', true),
      set_config('citus.max_adaptive_executor_pool_size', '1', true);
    set local tallystick.tenants = '${tenants.join(',')}';
    set local lock_timeout = ${lockTimeoutMs};
    set local bytea_output = hex;
    set local datestyle = iso;
    set local jit = off;
  end`;
  return `begin isolation level ${snapshot ? 'repeatable read read only' : 'read committed'}; do ${pg.escapeLiteral(body)}`;
}

/** Kysely ends these transactions, and leaves it to `entering` to begin them. */
function queriesWithoutBegin(pool: Pool): Queries {
  const driver = Object.assign(new PostgresDriver({ pool }), { beginTransaction: () => Promise.resolve() });
  return new Kysely({ dialect: Object.assign(new PostgresDialect({ pool }), { createDriver: () => driver }) });
}

/**
 * Connections whose transactions run as the service's role. Nothing outlives a transaction, so PgBouncer can share them.
 * Each lane has a pool of its own, so that those who wait for one worker leave the others their connections.
 */
export class ScopedPool {
  private readonly lanes: Lane[] = [];
  private readonly laneOf: (tenantId: number | undefined) => Lane;
  private schema: string | undefined;
  private isClosed = false;

  constructor(
    url: string,
    readonly role: string,
    options: PoolOptions,
    private readonly placements = new Placements(),
  ) {
    this.laneOf = placements.forEachLane((name) => {
      if (this.isClosed) throw new ConnectionError('The service is stopping.', 'Try another replica.');
      const pool = openPool(url, options);
      const lane = { name, pool, queries: queriesWithoutBegin(pool) };
      this.lanes.push(lane);
      return lane;
    });
  }

  /**
   * One statement that is its own transaction. It must be `select f(…)`, of a function of ours that sets all that
   * `transaction` would, as `extend_logs` does.
   */
  async call<Row>(tenantId: number, query: CompiledQuery<Row>): Promise<{ rows: Row[] }> {
    this.checkWorker(tenantId);
    const lane = this.laneOf(tenantId);
    const text = `select ${this.schema ?? (await this.findSchema(lane))}.${query.sql.slice('select '.length)}`;
    return lane.pool.query<Row & pg.QueryResultRow>(`${text} ${PREPARED_MARK}`, query.parameters as unknown[]);
  }

  /**
   * Rejects on a standby even if it would only read, since what a standby lacks would look like a rollback. Neither a
   * snapshot nor a lock follows a shard that moves, so then it rejects with `ShardMoved`, whatever `work` made of it.
   */
  async transaction<T>(scope: Scope, work: (tx: Queries) => Promise<T>): Promise<T> {
    const [first] = scope.tenants;
    this.checkWorker(first);
    const lane = this.laneOf(first);
    const schema = this.schema ?? (await this.findSchema(lane));

    let shards: Shard[] | undefined;
    const checkUnmoved = async (db: Queries) => {
      if (shards && hasMoved(scope.tenants, shards, await selectShards(db, schema))) throw new ShardMoved();
    };
    let result: T;
    try {
      result = await new Promise<T>((resolve, reject) => {
        const ended = lane.queries.transaction().execute(async (tx) => {
          // It may have waited for the connection.
          this.checkWorker(first);
          await sql.raw(entering(scope, this.role, schema, this.placements.canMove)).execute(tx);
          if (this.placements.canMove && first !== undefined) shards = await selectShards(tx, schema);
          const done = await work(tx);
          // What a snapshot has read stands however it ends, so nobody waits for that.
          if (scope.snapshot) resolve(done);
          else await checkUnmoved(tx);
          return done;
        });
        ended.then(resolve, reject);
      });
    } catch (error) {
      if (errorCode(error) === ON_STANDBY) giveUp(lane, onStandby());
      if (!isUnavailable(error)) await checkUnmoved(lane.queries);
      throw error;
    }
    // A snapshot cannot see that from inside.
    if (scope.snapshot) await checkUnmoved(lane.queries);
    return result;
  }

  /** Rejects unless the database answers and takes writes. */
  checkWritable(): Promise<void> {
    return this.transaction({ tenants: [] }, async (tx) => {
      const { rows } = await sql<{ transaction_read_only: string }>`show transaction_read_only`.execute(tx);
      if (rows[0]?.transaction_read_only === 'on') giveUp(this.laneOf(undefined), readOnly());
    });
  }

  /** Fails all that waits for a worker. */
  abandon(worker: string, error: ConnectionError): void {
    for (const { name, pool } of this.lanes) if (this.placements.isLaneOf(worker, name)) pool.abandonAll(error);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.lanes.map(({ pool }) => pool.end()));
  }

  private checkWorker(tenantId: number | undefined): void {
    const fault = this.placements.faultOf(tenantId);
    if (fault) throw fault;
  }

  private async findSchema(lane: Lane): Promise<string> {
    return (this.schema =
      (await findSchema(lane.queries)) ??
      giveUp(lane, new ConnectionError("The database lacks Tallystick's tables.", 'Run "tallystick doctor".')));
  }
}

function giveUp({ pool }: Lane, error: ConnectionError): never {
  pool.startOver();
  throw error;
}
