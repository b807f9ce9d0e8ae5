import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Receipt } from '../http/index.js';
import { backoffMs, isTransient, retryAfterMs } from './backoff.js';
import { type BatchSender, firstBatch } from './batch-sender.js';
import { AuditError } from './errors.js';
import type { PreparedEvent } from './event-preparer.js';

interface Call {
  text: string;
  resolve(receipt: Receipt): void;
  reject(error: unknown): void;
}

interface Queue {
  calls: Set<Call>;
  lastFailure?: unknown;
}

/** Events whose callers wait for a receipt. A tenant has one request under way, and the next takes all that wait. */
export class Recorder {
  private readonly queues = new Map<string, Queue>();
  private readonly unsettled = new Set<Promise<Receipt>>();

  constructor(
    private readonly sender: BatchSender,
    private readonly timeoutMs: number,
  ) {}

  record({ tenant, text }: PreparedEvent): Promise<Receipt> {
    const queue = this.queues.get(tenant) ?? this.startQueue(tenant);
    const receipt = new Promise<Receipt>((resolve, reject) => {
      const settling =
        <T>(settle: (result: T) => void) =>
        (result: T) => {
          clearTimeout(deadline);
          queue.calls.delete(call);
          this.unsettled.delete(receipt);
          settle(result);
        };
      const call: Call = { text, resolve: settling(resolve), reject: settling(reject) };
      // This timer is also what keeps the process alive while the call waits.
      const deadline = setTimeout(() => {
        const message = `No receipt came within ${this.timeoutMs} ms. The event may or may not be recorded.`;
        call.reject(new AuditError('undelivered', message, { cause: queue.lastFailure, tenant }));
      }, this.timeoutMs);
      queue.calls.add(call);
    });
    this.unsettled.add(receipt);
    return receipt;
  }

  /** Waits for the calls made so far, however they end. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.unsettled);
  }

  private startQueue(tenant: string): Queue {
    const queue: Queue = { calls: new Set() };
    this.queues.set(tenant, queue);
    void this.drain(tenant, queue);
    return queue;
  }

  private async drain(tenant: string, queue: Queue): Promise<void> {
    let failures = 0;
    for (await nextTurn(); queue.calls.size > 0; await nextTurn()) {
      const batch = firstBatch(queue.calls);
      try {
        await this.sender.send(tenant, batch, {
          accepted: (call, receipt) => call.resolve(receipt),
          refused: (call, error) => call.reject(error),
        });
        failures = 0;
        queue.lastFailure = undefined;
      } catch (error) {
        queue.lastFailure = error;
        if (isTransient(error)) await sleep(retryAfterMs(error) + backoffMs(++failures), undefined, { ref: false });
        else for (const call of batch) call.reject(error);
      }
    }
    this.queues.delete(tenant);
  }
}
