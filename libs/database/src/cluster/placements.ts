import type { ConnectionError } from '../errors.js';
import { type Shard, shardOf } from './shards.js';

export interface KnownShard extends Shard {
  isMoving: boolean;
}

/** Few enough for one transaction's scope, which row-level security searches for every row. */
const BATCH_TENANTS = 200;
const MOVING = ' moving';

/**
 * Which worker has each tenant, and which workers are down, as last seen. It decides only who waits with whom: Citus
 * finds the rows. On plain Postgres it stays empty, and all tenants are in one lane.
 */
export class Placements {
  /** Whether the database has Citus, so that a tenant's rows may move. */
  canMove = false;
  shards: readonly KnownShard[] = [];
  /** By worker. */
  readonly faults = new Map<string, ConnectionError>();

  /** Tenants of one lane share connections and commits. A shard that is being moved leaves its worker's lane. */
  laneOf(tenantId: number | undefined): string {
    const shard = this.shardOf(tenantId);
    return shard ? `${shard.worker}${shard.isMoving ? MOVING : ''}` : '';
  }

  isLaneOf(worker: string, lane: string): boolean {
    return lane === worker || lane === worker + MOVING;
  }

  /** Why the tenant's worker cannot be used just now, if it cannot. */
  faultOf(tenantId: number | undefined): ConnectionError | undefined {
    return this.faults.size === 0 ? undefined : this.faults.get(this.shardOf(tenantId)?.worker ?? '');
  }

  reachable<Tenant extends { id: number }>(tenants: readonly Tenant[]): Tenant[] {
    return tenants.filter(({ id }) => !this.faultOf(id));
  }

  byLane<Tenant extends { id: number }>(tenants: readonly Tenant[]): Tenant[][] {
    const lanes = new Map<string, Tenant[]>();
    for (const tenant of tenants) {
      const lane = this.laneOf(tenant.id);
      (lanes.get(lane) ?? lanes.set(lane, []).get(lane))?.push(tenant);
    }
    return [...lanes.values()];
  }

  /** Each is for one transaction. */
  *inBatches<Tenant extends { id: number }>(tenants: readonly Tenant[]): Generator<Tenant[]> {
    for (const lane of this.byLane(tenants)) {
      for (let start = 0; start < lane.length; start += BATCH_TENANTS) yield lane.slice(start, start + BATCH_TENANTS);
    }
  }

  reachableBatches<Tenant extends { id: number }>(tenants: readonly Tenant[]): Generator<Tenant[]> {
    return this.inBatches(this.reachable(tenants));
  }

  /** Gives a function that finds a tenant's lane's own `Thing`, which is made when it is first needed. */
  forEachLane<Thing>(make: (lane: string) => Thing): (tenantId: number | undefined) => Thing {
    const things = new Map<string, Thing>();
    return (tenantId) => {
      const lane = this.laneOf(tenantId);
      return things.get(lane) ?? (things.set(lane, make(lane)).get(lane) as Thing);
    };
  }

  private shardOf(tenantId: number | undefined): KnownShard | undefined {
    return tenantId === undefined ? undefined : shardOf(this.shards, tenantId);
  }
}
