import { setMaxListeners } from 'node:events';
import { Injectable } from '@nestjs/common';
import { Database, type Queries } from '#database';
import {
  Clock,
  describeError,
  FairSlots,
  idsOf,
  Metrics,
  selectTenantIds,
  selectTenantsById,
  ServiceLogger,
} from '../../platform/index.js';
import { Settings } from '../../settings/index.js';
import { Courier } from '../delivery/courier.js';
import { OutboundHttp } from '../delivery/outbound-http.js';
import { claimDue, type Lease, releaseLease } from '../subscriptions/leases.repository.js';
import { SubscriptionVault } from '../subscriptions/subscription-vault.js';
import { selectSubscribers } from '../subscriptions/subscriptions.repository.js';
import { Planner } from './planner.js';
import { LeaseLost, leaseMsOf, Shift } from './shift.js';

/** Most of these are waiting for a destination, which costs a socket and one message's memory. A tenant has 70 at most. */
const MAX_SHIFTS = 256;
const STOP_GRACE_MS = 2000;

/**
 * Gives each subscription that has work a shift of its own, so that none waits for another's destination. Together
 * they take one connection for reading and one for writing to each worker, and none while a request is out.
 */
@Injectable()
export class Dispatcher {
  private readonly shifts = new Set<Promise<void>>();
  private readonly slotsOf: (tenantId: number) => Record<'reading' | 'writing', FairSlots>;
  private readonly stopping = new AbortController();
  private readonly abort = new AbortController();

  constructor(
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly logger: ServiceLogger,
    private readonly metrics: Metrics,
    private readonly vault: SubscriptionVault,
    private readonly planner: Planner,
    private readonly courier: Courier,
    private readonly http: OutboundHttp,
  ) {
    setMaxListeners(0, this.abort.signal);
    const oneAtATime = () => new FairSlots(1, { maxWaiting: Infinity });
    this.slotsOf = database.placements.forEachLane(() => ({ reading: oneAtATime(), writing: oneAtATime() }));
  }

  /** Resolves once the shifts have begun. */
  async startDueWork(): Promise<void> {
    const { admin, placements } = this.database;
    const ids = await admin.transaction({ tenants: [] }, selectTenantIds);
    const lanes = placements.byLane(placements.reachable(ids.map((id) => ({ id }))));
    const rounds = await Promise.allSettled(
      lanes.map((lane) => this.startDueIn(idsOf(lane), Math.ceil((MAX_SHIFTS - this.shifts.size) / lanes.length))),
    );
    for (const round of rounds) if (round.status === 'rejected') throw round.reason;
  }

  /** Gives deliveries under way a moment to end, so that a restart seldom repeats one, and hands every lease back. */
  async stop(): Promise<void> {
    this.stopping.abort();
    const grace = setTimeout(() => this.abort.abort(), STOP_GRACE_MS);
    await Promise.all(this.shifts);
    clearTimeout(grace);
    this.http.close();
  }

  private async startDueIn(tenantIds: number[], limit: number): Promise<void> {
    const leases = await this.database.admin.transaction({ tenants: tenantIds }, async (tx) => {
      const subscribers = [...(await selectSubscribers(tx, tenantIds))];
      if (subscribers.length === 0) return [];
      const claims = await claimDue(tx, subscribers, Math.max(0, limit), leaseMsOf(this.settings));
      const tenants = await selectTenantsById(
        tx,
        claims.map(({ tenantId }) => tenantId),
      );
      return claims.flatMap(({ tenantId, ...claim }) =>
        tenants.filter(({ id }) => id === tenantId).map((tenant) => ({ ...claim, tenant })),
      );
    });
    for (const lease of leases) {
      const shift = this.work(lease).finally(() => this.shifts.delete(shift));
      this.shifts.add(shift);
    }
  }

  private async work(lease: Lease): Promise<void> {
    const { settings, clock, vault, courier, logger } = this;
    const about = { tenant: lease.tenant.name, subscription: lease.id };
    const write = <T>(work: (tx: Queries) => Promise<T>) =>
      this.slotsOf(lease.tenant.id).writing.run(lease.tenant, () => this.database.write(lease.tenant, work));
    const shift = new Shift(lease, {
      ...{ settings, clock, vault, courier, write },
      plan: (known) => this.slotsOf(lease.tenant.id).reading.run(lease.tenant, () => this.planner.plan(lease, known)),
      onResult: ({ kind }, error) => {
        this.metrics.deliveries.inc({ kind, result: error ? 'failed' : 'delivered' });
        if (error) logger.warn('delivery failed', { ...about, reason: error.message });
      },
      stopping: this.stopping.signal,
      abort: this.abort.signal,
    });
    try {
      await shift.work();
    } catch (error) {
      if (error instanceof LeaseLost) return;
      if (this.abort.signal.aborted) {
        // If this fails too, the lease lapses.
        return write((tx) => releaseLease(tx, lease, { inMs: 0 })).catch(() => undefined);
      }
      // The lease is left to lapse, which spaces the tries out.
      this.metrics.jobFailures.inc({ job: 'deliver' });
      logger.error('job failed', { job: 'deliver', ...about, error: describeError(error) });
    }
  }
}
