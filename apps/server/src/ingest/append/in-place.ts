import { endOfTurn, type RawBody, type Tenant } from '../../platform/index.js';

/** Rules that look into texts cost by their number, and a pattern can cost a second however short the event. */
const MAX_POLICY_LENGTH = 1024;
/** Enough for a hundred ordinary events. */
const MS_PER_TURN = 5;

/** Whether a body is sure to be so quick to draft that a worker thread would cost more than it spares. */
export function isQuickToDraft(body: RawBody, redaction: string): boolean {
  return body.isSmall && redaction.length <= MAX_POLICY_LENGTH && !redaction.includes('"pattern":');
}

/** Gives each tenant a few milliseconds of each turn of the event loop, however many requests it has sent at once. */
export class TurnAllowance {
  private readonly spent = new Map<number, number>();

  async spend<T>({ id }: Tenant, work: () => T): Promise<T> {
    while ((this.spent.get(id) ?? 0) >= MS_PER_TURN) await endOfTurn();
    if (this.spent.size === 0) void endOfTurn().then(() => this.spent.clear());
    const started = performance.now();
    try {
      return work();
    } finally {
      this.spent.set(id, (this.spent.get(id) ?? 0) + performance.now() - started);
    }
  }
}
