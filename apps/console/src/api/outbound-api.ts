import type { LogApi } from './log-api.js';
import type { FilterValues } from './types.js';

export interface ShownDestination {
  type: 'webhook' | 'splunk';
  origin: string;
}

export interface DeliveryStatus {
  state: 'active' | 'paused' | 'failing' | 'halted';
  lag: { entries: number; seconds: number };
  delivered: number;
  abridged: number;
  lastDeliveredAt: string | null;
  nextAttemptAt: string | null;
  lastError: { at: string; message: string } | null;
}

/** What a stream and an alert have in common. */
export interface Subscription {
  id: string;
  name: string;
  enabled: boolean;
  destination: ShownDestination;
  status: DeliveryStatus;
}

export interface Stream extends Subscription {
  filter: FilterValues;
  batchSize: number;
}

export interface Threshold {
  type: 'threshold';
  filter: FilterValues;
  moreThan: number;
  within: string;
  by?: string;
  throttle: string;
}

export interface Alert extends Subscription {
  condition: Threshold | { type: 'verification' };
}

interface Kinds {
  stream: Stream;
  alert: Alert;
}

export type Kind = keyof Kinds;
export type Item<K extends Kind> = Kinds[K];

/** The routes of a tenant's streams, or of its alerts. */
export class OutboundApi<K extends Kind> {
  constructor(
    private readonly log: LogApi,
    readonly kind: K,
  ) {}

  async list(signal: AbortSignal): Promise<{ items: Item<K>[]; deliveryEnabled: boolean }> {
    const plural = `${this.kind}s` as const;
    type Answer = Record<typeof plural, Item<K>[]> & { deliveryEnabled: boolean };
    const answer = await this.log.call<Answer>('GET', plural, { signal });
    return { items: answer[plural], deliveryEnabled: answer.deliveryEnabled };
  }

  /** Creates one where there is no `id`. `secret` is a webhook's, if one was made. */
  save(id: string | undefined, body: object): Promise<{ secret?: string }> {
    if (id === undefined) return this.log.call('POST', `${this.kind}s`, { body });
    return this.log.call('PATCH', this.routeOf(id), { body });
  }

  remove(id: string): Promise<void> {
    return this.log.call('DELETE', this.routeOf(id));
  }

  test(id: string): Promise<{ ok: boolean; error?: string | null }> {
    return this.log.call('POST', `${this.routeOf(id)}/test`);
  }

  private routeOf(id: string): string {
    return `${this.kind}s/${encodeURIComponent(id)}`;
  }
}
