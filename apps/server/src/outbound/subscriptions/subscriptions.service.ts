import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { NewDestination, Received, ShownSubscriptions, TestResult } from '#contract';
import { Database, type Queries } from '#database';
import { LogEditor, type LogState, LogStates } from '../../log/index.js';
import { type Caller, Clock, FairSlots, invalidInput, ServiceError, type Tenant } from '../../platform/index.js';
import { Settings } from '../../settings/index.js';
import { Courier } from '../delivery/courier.js';
import { DeliveryError } from '../delivery/delivery-error.js';
import { completeDestination } from '../delivery/destination.js';
import type { Message } from '../delivery/message.js';
import { HOST_NOT_LISTED } from '../delivery/outbound-http.js';
import { requireReadable } from '../delivery/trust.js';
import { resume } from './progress.js';
import { subscriptionRecord } from './subscription-record.js';
import { SubscriptionStatuses } from './subscription-statuses.js';
import { SubscriptionVault } from './subscription-vault.js';
import { type Kind, senderOf, type Subscription } from './subscription.js';
import { deleteProgress, insertProgress, nudge, selectProgress } from './subscriptions.repository.js';

type NewSubscription =
  | ({ kind: 'stream' } & Received<'createStream', 'body'>)
  | ({ kind: 'alert'; after?: undefined } & Received<'createAlert', 'body'>);
type Changes = Omit<Received<'updateStream', 'body'>, 'destination' | 'skip'> &
  Omit<Received<'updateAlert', 'body'>, 'skip'> &
  Pick<Subscription, 'skip'>;

const MAX_PER_TENANT: Record<Kind, number> = { stream: 20, alert: 50 };

const notFound = (kind: Kind) => new ServiceError('not_found', `There is no such ${kind}.`);

function startOf({ head }: LogState, revision: number, at: string, after = head.size): Subscription['start'] {
  if (after > head.size) throw invalidInput('after', 'must not be beyond the end of the log');
  return { revision, at, after };
}

/** A stream goes on where it left off. An alert looks only at what comes after it is changed or turned back on. */
function beginsAnew(before: Subscription, { after, condition, enabled }: Changes): boolean {
  if (before.kind === 'stream') return after !== undefined;
  const isNewCondition = condition !== undefined && JSON.stringify(condition) !== JSON.stringify(before.condition);
  return isNewCondition || (enabled === true && !before.enabled);
}

/** Manages streams and alerts. They are policies: the log records each change, and its head vouches for the result. */
@Injectable()
export class SubscriptionsService {
  private readonly testSlots = new FairSlots(16);

  constructor(
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly states: LogStates,
    private readonly editor: LogEditor,
    private readonly vault: SubscriptionVault,
    private readonly statuses: SubscriptionStatuses,
    private readonly courier: Courier,
  ) {}

  /** Whether the operator has listed any host. The list itself may name other tenants' hosts. */
  get deliveryEnabled(): boolean {
    return !this.settings.deliveryHosts.isEmpty;
  }

  async list<K extends Kind>(tenant: Tenant, kind: K): Promise<ShownSubscriptions[K][]> {
    return (await this.statuses.of([tenant])).flatMap((each) =>
      each.kind === kind ? [each.shown as ShownSubscriptions[K]] : [],
    );
  }

  async get<K extends Kind>(tenant: Tenant, kind: K, id: string): Promise<ShownSubscriptions[K]> {
    const shown = (await this.list(tenant, kind)).find((each) => each.id === id);
    if (!shown) throw notFound(kind);
    return shown;
  }

  async create<K extends Kind>(
    tenant: Tenant,
    caller: Caller,
    sent: NewSubscription & { kind: K },
  ): Promise<ShownSubscriptions[K]> {
    const { after, ...wanted } = sent as NewSubscription;
    const kind: K = sent.kind;
    const { destination, madeSecret } = this.admit(wanted.destination);
    const id = randomUUID();
    await this.editor.edit(tenant, async (log) => {
      const state = await log.soundState();
      if (this.vault.list(state).filter((each) => each.kind === kind).length >= MAX_PER_TENANT[kind])
        throw new ServiceError('limit_reached', `A tenant may have at most ${MAX_PER_TENANT[kind]} ${kind}s.`);
      const start = startOf(state, 1, this.clock.iso(), after);
      const created = { ...wanted, id, destination, createdAt: start.at, createdBy: caller.name, revision: 1, start };
      await log.changeGovernance(state.governance.subscriptionChange(id, created));
      await insertProgress(log.tx, tenant.id, id, this.vault.encryptProgress(tenant, id, resume(created, undefined)));
      log.record(await subscriptionRecord('created', caller, state.governance, created));
    });
    return { ...(await this.get(tenant, kind, id)), secret: madeSecret };
  }

  /** A destination is replaced whole, so its secrets cannot be turned on another URL. Any change brings a new try. */
  async update<K extends Kind>(
    tenant: Tenant,
    caller: Caller,
    kind: K,
    id: string,
    changes: Changes,
  ): Promise<ShownSubscriptions[K]> {
    const { after, destination: sent, ...members } = changes;
    const admitted = sent && this.admit(sent);
    await this.editor.edit(tenant, async (log) => {
      const state = await log.soundState();
      const before = this.find(state, kind, id);
      if (changes.skip !== undefined) await this.requireStuck(log.tx, tenant, before, changes.skip);
      const revision = before.revision + 1;
      const start = beginsAnew(before, changes) ? startOf(state, revision, this.clock.iso(), after) : before.start;
      const updated = {
        ...before,
        // A replay offers every entry again.
        ...(after !== undefined && { skip: undefined }),
        ...members,
        destination: admitted?.destination ?? before.destination,
        revision,
        start,
      };
      await log.changeGovernance(state.governance.subscriptionChange(id, updated));
      await nudge(log.tx, tenant.id, id);
      log.record(await subscriptionRecord('updated', caller, state.governance, updated, Object.keys(changes)));
    });
    return { ...(await this.get(tenant, kind, id)), secret: admitted?.madeSecret };
  }

  delete(tenant: Tenant, caller: Caller, kind: Kind, id: string): Promise<void> {
    return this.editor.edit(tenant, async (log) => {
      const state = await log.soundState();
      log.record(await subscriptionRecord('deleted', caller, state.governance, this.find(state, kind, id)));
      await log.changeGovernance(state.governance.subscriptionChange(id));
      await deleteProgress(log.tx, tenant.id, id);
    });
  }

  /** Sends one message that holds nothing from the log, and says what became of it. */
  async test(tenant: Tenant, kind: Kind, id: string, signal: AbortSignal): Promise<TestResult> {
    const subscription = this.find(await this.database.read(tenant, (tx) => this.states.read(tx, tenant)), kind, id);
    const message: Message = {
      id: `msg_${randomUUID()}`,
      type: 'tallystick.test',
      timestamp: this.clock.iso(),
      data: senderOf(tenant, subscription),
    };
    try {
      const send = () => this.courier.deliver(subscription.destination, message, { channel: id, signal });
      await this.testSlots.run(tenant, send, signal);
      return { ok: true, error: null };
    } catch (error) {
      if (error instanceof DeliveryError) return { ok: false, error: error.message };
      throw error;
    }
  }

  private find(state: LogState, kind: Kind, id: string): Subscription {
    const subscription = this.vault.find(state, id);
    if (subscription?.kind !== kind) throw notFound(kind);
    return subscription;
  }

  /** Naming what is skipped keeps a request that is repeated, or comes late, from skipping something else. */
  private async requireStuck(tx: Queries, tenant: Tenant, subscription: Subscription, skip: number | string) {
    const stored = (await selectProgress(tx, [tenant.id]))(tenant.id, subscription.id);
    if (this.vault.progressOf(tenant, subscription, stored).stuck !== skip)
      throw invalidInput('skip', `must be what the ${subscription.kind} is stuck at, which status.stuck names`);
  }

  private admit(destination: NewDestination): ReturnType<typeof completeDestination> {
    requireReadable(destination);
    if (this.settings.deliveryHosts.match(new URL(destination.url))) return completeDestination(destination);
    const errors = [{ path: 'destination.url', message: "has a host that is not on the operator's list" }];
    throw new ServiceError('host_not_allowed', HOST_NOT_LISTED, { errors });
  }
}
