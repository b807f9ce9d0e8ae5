import { type CompiledQuery, sql } from 'kysely';
import type pg from 'pg';
import { openPool, type PoolOptions, type Queries, queriesOn } from './connect.js';

export interface Scope {
  /** The tenants whose rows the transaction may see. With none, it sees the directories alone. */
  tenants: readonly number[];
  /** Read-only, with every statement seeing the same state. */
  snapshot?: boolean;
  lockTimeoutMs?: number;
}

/** A replica that freezes while it holds a log's lock loses it after this long. */
const IDLE_WRITER_TIMEOUT_MS = 15_000;

/** A pool whose transactions run as the service's role. Nothing outlives a transaction, so PgBouncer can share them. */
export class ScopedPool {
  private readonly pool: pg.Pool;
  private readonly queries: Queries;

  constructor(
    url: string,
    readonly role: string,
    options: PoolOptions,
  ) {
    this.pool = openPool(url, options);
    this.queries = queriesOn(this.pool);
  }

  /** One statement that is its own transaction, for `append_entries`, which sets the role and the scope itself. */
  executeQuery<Row>(query: CompiledQuery<Row>): Promise<{ rows: Row[] }> {
    return this.pool.query<Row & pg.QueryResultRow>(query.sql, query.parameters as unknown[]);
  }

  async transaction<T>(scope: Scope, work: (tx: Queries) => Promise<T>): Promise<T> {
    const transaction = scope.snapshot
      ? this.queries.transaction().setIsolationLevel('repeatable read').setAccessMode('read only')
      : this.queries.transaction().setIsolationLevel('read committed');
    return transaction.execute(async (tx) => {
      await sql`select
        set_config('role', ${this.role}, true),
        set_config('tallystick.tenants', ${scope.tenants.join(',')}, true),
        set_config('lock_timeout', ${String(scope.lockTimeoutMs ?? 5000)}, true),
        set_config('idle_in_transaction_session_timeout', ${String(scope.snapshot ? 0 : IDLE_WRITER_TIMEOUT_MS)}, true),
        set_config('bytea_output', 'hex', true),
        set_config('datestyle', 'ISO', true),
        set_config('jit', 'off', true)`.execute(tx);
      return work(tx);
    });
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

/** Three pools, so that neither a long read nor a wait for a lock can starve appends. */
export class Database {
  /** Group commits, and the lookups of keys and tenants that every append depends on. */
  readonly appends: ScopedPool;
  /** Every other write. */
  readonly admin: ScopedPool;
  /** Search, export and verification. */
  readonly reads: ScopedPool;

  constructor(url: string, role: string) {
    this.appends = new ScopedPool(url, role, { name: 'appends', size: 8, maxHoldMs: 20_000 });
    this.admin = new ScopedPool(url, role, { name: 'admin', size: 4, maxHoldMs: 60_000 });
    this.reads = new ScopedPool(url, role, { name: 'reads', size: 8 });
  }

  /** Reads one tenant's rows, all from one snapshot. */
  read<T>(tenant: { id: number }, work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.reads.transaction({ tenants: [tenant.id], snapshot: true }, work);
  }

  /** Writes one tenant's rows, other than its log. */
  write<T>(tenant: { id: number }, work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.admin.transaction({ tenants: [tenant.id] }, work);
  }

  /** Rejects unless the database answers. */
  ping(): Promise<void> {
    return this.appends.transaction({ tenants: [] }, () => Promise.resolve());
  }

  async close(): Promise<void> {
    await Promise.all([this.appends.close(), this.admin.close(), this.reads.close()]);
  }
}
