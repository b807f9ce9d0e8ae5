import { backoffMs, isTransient, retryAfterMs } from '../audit/backoff.js';
import { AuditError } from '../audit/errors.js';
import { inOrder, type SpoolFile } from './spool-file.js';

export interface LaneWork {
  /** Delivers some of the first files, and returns those. */
  deliver(files: readonly SpoolFile[]): Promise<SpoolFile[]>;
  report(error: AuditError): void;
  emptied(): void;
}

interface Waiter {
  stamp: number;
  /** Whether to wait through failures that may pass by themselves. */
  patient: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

/** One tenant's spool files, delivered in order and retried for ever. Its pauses do not keep the process alive. */
export class Lane {
  lastFailure: unknown;
  private files: SpoolFile[] = [];
  private readonly waiters = new Set<Waiter>();
  private failures = 0;
  private notBefore = 0;
  private pause: NodeJS.Timeout | undefined;
  private state: 'idle' | 'sending' | 'paused' | 'stopped' = 'idle';

  constructor(
    private readonly tenant: string,
    private readonly work: LaneWork,
  ) {}

  /** The newest file, while delivery is held up. */
  get stalledTail(): SpoolFile | undefined {
    return this.lastFailure === undefined ? undefined : this.files.at(-1);
  }

  add(files: SpoolFile[], replaced?: SpoolFile): void {
    this.files = [...this.files.filter((file) => file !== replaced), ...files].sort(inOrder);
    if (this.state === 'idle') void this.send();
  }

  /** Tries now, unless the service asked for a pause. Resolves when the files that are here now have gone. */
  drained(patient: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const last = this.files.at(-1);
      if (!last) return resolve();
      this.waiters.add({ stamp: last.stamp, patient, resolve, reject });
      this.failures = 0;
      if (this.state === 'paused') this.sendAfter(0);
    });
  }

  stop(): void {
    this.state = 'stopped';
    clearTimeout(this.pause);
    for (const waiter of this.waiters) waiter.reject(new AuditError('closed', 'The client was closed.'));
  }

  private sendAfter(delayMs: number): void {
    clearTimeout(this.pause);
    this.state = 'paused';
    const waitMs = Math.max(0, this.notBefore - performance.now()) + delayMs;
    this.pause = setTimeout(() => void this.send(), Math.ceil(waitMs)).unref();
  }

  private async send(): Promise<void> {
    this.state = 'sending';
    while (this.files.length > 0 && this.isSending()) {
      // A failure answers only those who asked before the attempt began: its cause may have been mended since.
      const witnesses = new Set(this.waiters);
      try {
        this.onDelivered(new Set(await this.work.deliver(this.files)));
      } catch (error) {
        if (this.isSending()) this.onFailure(error, witnesses);
      }
    }
    if (this.isSending()) this.work.emptied();
  }

  private isSending(): boolean {
    return this.state === 'sending';
  }

  private onDelivered(delivered: Set<SpoolFile>): void {
    this.files = this.files.filter((file) => !delivered.has(file));
    this.failures = 0;
    this.lastFailure = undefined;
    for (const waiter of this.waiters) {
      if (waiter.stamp < (this.files[0]?.stamp ?? Infinity) && this.waiters.delete(waiter)) waiter.resolve();
    }
  }

  private onFailure(error: unknown, witnesses: Set<Waiter>): void {
    const { tenant, lastFailure } = this;
    this.lastFailure = error;
    this.notBefore = performance.now() + retryAfterMs(error);
    for (const waiter of witnesses) {
      if (!(waiter.patient && isTransient(error)) && this.waiters.delete(waiter)) waiter.reject(error);
    }
    this.sendAfter(backoffMs(++this.failures));

    if (lastFailure !== undefined && isTransient(lastFailure) === isTransient(error)) return;
    const message = `Events for tenant ${tenant} wait in the spool.`;
    this.work.report(new AuditError('delivery_delayed', message, { cause: error, tenant }));
  }
}
