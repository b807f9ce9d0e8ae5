import { Placements } from './cluster/placements.js';
import { type WorkerListener, WorkerWatch } from './cluster/worker-watch.js';
import type { Queries } from './connection/pool.js';
import { ScopedPool } from './scoped-pool.js';

/** Three pools, so that neither a long read nor a wait for a lock can starve appends. */
export class Database {
  readonly placements = new Placements();
  /** Group commits, and the lookups of keys and tenants that every append depends on. */
  readonly appends: ScopedPool;
  /** Every other write. */
  readonly admin: ScopedPool;
  /** Search, export and verification. */
  readonly reads: ScopedPool;
  private watch: WorkerWatch | undefined;
  private pinging: Promise<void> | undefined;

  constructor(
    private readonly url: string,
    private readonly role: string,
  ) {
    this.appends = new ScopedPool(url, role, { name: 'appends', size: 8, maxHoldMs: 20_000 }, this.placements);
    this.admin = new ScopedPool(url, role, { name: 'admin', size: 4, maxHoldMs: 60_000 }, this.placements);
    this.reads = new ScopedPool(url, role, { name: 'reads', size: 8 }, this.placements);
  }

  /** On Citus, follows where tenants are and which workers are up, until `close`. Throws `SetupError`. */
  watchWorkers(onChange: WorkerListener['onChange']): Promise<void> {
    this.watch = new WorkerWatch(this.url, this.role, this.placements, {
      onChange,
      onSilence: (worker, fault) => {
        for (const pool of [this.appends, this.admin, this.reads]) pool.abandon(worker, fault);
      },
    });
    return this.watch.start(this.appends);
  }

  /** Reads one tenant's rows, all from one snapshot. */
  read<T>(tenant: { id: number }, work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.reads.transaction({ tenants: [tenant.id], snapshot: true }, work);
  }

  /** The same for tenants of one lane, or with none for the directories. One alone goes by `read`, and so by its share. */
  readAll<T>(tenants: readonly { id: number }[], work: (tx: Queries) => Promise<T>): Promise<T> {
    const [first, second] = tenants;
    if (first && !second) return this.read(first, work);
    return this.reads.transaction({ tenants: tenants.map(({ id }) => id), snapshot: true }, work);
  }

  /** Writes one tenant's rows, other than its log. */
  write<T>(tenant: { id: number }, work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.admin.transaction({ tenants: [tenant.id] }, work);
  }

  /** Rejects unless the database answers and takes writes. Anyone may ask, so those who ask at once share a connection. */
  ping(): Promise<void> {
    return (this.pinging ??= this.appends.checkWritable().finally(() => (this.pinging = undefined)));
  }

  async close(): Promise<void> {
    await Promise.all([this.watch?.stop(), this.appends.close(), this.admin.close(), this.reads.close()]);
  }
}
