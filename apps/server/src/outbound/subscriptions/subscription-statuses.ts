import { Injectable } from '@nestjs/common';
import type { DeliveryStatus, ShownSubscriptions } from '#contract';
import { Database, type Queries } from '#database';
import { type LogState, LogStates } from '../../log/index.js';
import { Clock, idsOf, type Tenant } from '../../platform/index.js';
import { Settings } from '../../settings/index.js';
import { showDestination } from '../delivery/destination.js';
import { HOST_NOT_LISTED } from '../delivery/outbound-http.js';
import type { Progress } from './progress.js';
import { SubscriptionVault } from './subscription-vault.js';
import type { Kind, Subscription } from './subscription.js';
import {
  selectNextRecordedAt,
  selectProgress,
  selectSubscribers,
  type StoredProgress,
} from './subscriptions.repository.js';

function show(subscription: Subscription, status: DeliveryStatus): ShownSubscriptions[Kind] {
  const { kind, revision, start, skip, destination, ...shown } = subscription;
  return { ...shown, destination: showDestination(destination), status };
}

export interface Standing {
  tenant: Tenant;
  kind: Kind;
  shown: ShownSubscriptions[Kind];
}

/** How each stream and alert is doing. It is read from the database, so every replica says the same. */
@Injectable()
export class SubscriptionStatuses {
  constructor(
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly states: LogStates,
    private readonly vault: SubscriptionVault,
  ) {}

  async of(tenants: readonly Tenant[]): Promise<Standing[]> {
    const standings: Standing[] = [];
    for (const batch of this.database.placements.inBatches(await this.subscribersAmong(tenants))) {
      await this.database.readAll(batch, async (tx) => {
        const stored = await selectProgress(tx, idsOf(batch));
        for (const state of await this.states.readAll(tx, batch))
          standings.push(...(await this.ofLog(tx, state, stored)));
      });
    }
    return standings;
  }

  /** Few tenants have any, so those are found first. */
  private async subscribersAmong(tenants: readonly Tenant[]): Promise<Tenant[]> {
    const subscribers = [];
    for (const lane of this.database.placements.byLane(tenants)) {
      const found = await this.database.readAll(lane, (tx) => selectSubscribers(tx, idsOf(lane)));
      subscribers.push(...lane.filter(({ id }) => found.has(id)));
    }
    return subscribers;
  }

  private async ofLog(tx: Queries, state: LogState, stored: StoredProgress): Promise<Standing[]> {
    const { tenant } = state;
    const standings: Standing[] = [];
    for (const subscription of this.vault.list(state)) {
      const progress = this.vault.progressOf(tenant, subscription, stored(tenant.id, subscription.id));
      const shown = show(subscription, await this.statusOf(tx, state, subscription, progress));
      standings.push({ tenant, kind: subscription.kind, shown });
    }
    return standings;
  }

  private async statusOf(
    tx: Queries,
    state: LogState,
    subscription: Subscription,
    progress: Progress,
  ): Promise<DeliveryStatus> {
    const { enabled } = subscription;
    const { delivered, abridged = 0, skipped = 0, lastDeliveredAt = null } = progress;
    const { failures, retryAt = 0, lastError = null, stuck, isGone, notice } = progress;
    const readsEntries = subscription.kind === 'stream' || subscription.condition.type === 'threshold';
    const entries = readsEntries ? Math.max(0, state.head.size - progress.cursor) : 0;
    const oldestEntry = entries > 0 ? await selectNextRecordedAt(tx, state.tenant.id, progress.cursor) : undefined;
    const now = this.clock.now();
    const waitingSince = Math.min(
      now,
      oldestEntry ?? now,
      notice ? Date.parse(notice.raisedAt) : now,
      progress.threshold?.gathered?.since ?? now,
    );
    const obstacle = this.obstacleTo(state, subscription);
    return {
      state: !enabled ? 'paused' : obstacle ? 'halted' : isGone ? 'disabled' : failures > 0 ? 'failing' : 'active',
      cursor: readsEntries ? progress.cursor : null,
      lag: { entries, seconds: Math.round(now - waitingSince) / 1000 },
      ...{ delivered, abridged, skipped, lastDeliveredAt, failures },
      stuck: stuck === undefined ? null : typeof stuck === 'number' ? { seq: stuck } : { messageId: stuck },
      nextAttemptAt: enabled && retryAt > (failures > 0 ? 0 : now) ? new Date(retryAt).toISOString() : null,
      lastError: obstacle ? { at: new Date(now).toISOString(), message: obstacle } : lastError,
    };
  }

  /** What stops a subscription that no retry will get past. */
  private obstacleTo({ damage }: LogState, { kind, destination }: Subscription): string | undefined {
    if (kind === 'stream' && damage) return `${damage} No entries are sent from a damaged log.`;
    return this.settings.deliveryHosts.match(new URL(destination.url)) ? undefined : HOST_NOT_LISTED;
  }
}
