import { resolve } from 'node:path';
import type { BatchSender } from '../audit/batch-sender.js';
import { AuditError } from '../audit/errors.js';
import type { PreparedEvent } from '../audit/event-preparer.js';
import { Limiter } from '../audit/limiter.js';
import { Courier } from './courier.js';
import { Inventory, settledFiles } from './inventory.js';
import { Lane } from './lane.js';
import { SetAside } from './set-aside.js';
import type { SpoolFile } from './spool-file.js';
import { SpoolFolder } from './spool-folder.js';
import { SpoolWriter } from './spool-writer.js';

const PATROL_MS = 5000;

export interface SpoolOptions {
  path: string;
  maxBytes: number;
  ownTenant: string | undefined;
  sender: BatchSender;
  report: (error: AuditError) => void;
}

/**
 * A client delivers its own files at once, and those of others when it starts, when it flushes, and when they have
 * lain there for a while. Two that deliver the same file do no harm: both keep the order, and the service knows the ids.
 */
export class Spool {
  private readonly turns = new Limiter(1);
  private readonly lanes = new Map<string, Lane>();
  /** The names of the files that are in a lane. */
  private readonly adopted = new Set<string>();
  private readonly progressTimers = new Set<NodeJS.Timeout>();
  private readonly inventory: Inventory;
  private readonly writer: SpoolWriter;
  private readonly courier: Courier;
  private readonly patrol: NodeJS.Timeout;
  private lastListing: SpoolFile[] = [];
  private unreadable = false;

  constructor(private readonly options: SpoolOptions) {
    const folder = new SpoolFolder(resolve(options.path));
    this.inventory = new Inventory(folder);
    this.courier = new Courier(folder, new SetAside(folder.path, options.report), options.sender, options.ownTenant);
    this.writer = new SpoolWriter(folder, this.inventory, {
      maxBytes: options.maxBytes,
      inTurn: (task) => this.turns.run(task),
      stalledTail: (tenant) => this.lanes.get(tenant)?.stalledTail,
      written: (file, replaced) => this.addToLane(file.tenant, [file], replaced),
    });
    this.inBackground(() => this.adoptAll().then(() => folder.sweep()));
    this.patrol = setInterval(() => this.inBackground(() => this.adoptSettled()), PATROL_MS).unref();
  }

  write(event: PreparedEvent): Promise<void> {
    return this.writer.write(event);
  }

  /** Delivers all that the folder holds. Rejects at a refusal, or when nothing has moved for `timeoutMs`. */
  flush(timeoutMs: number): Promise<void> {
    return this.drain(timeoutMs, true);
  }

  /** Makes one attempt to deliver, for at most `timeoutMs`, and leaves the rest for the next run. */
  async close(timeoutMs: number): Promise<void> {
    clearInterval(this.patrol);
    await this.drain(timeoutMs, false).catch(() => undefined);
    for (const lane of this.lanes.values()) lane.stop();
  }

  private async drain(timeoutMs: number, patient: boolean): Promise<void> {
    await this.turns.run(() => this.adoptAll());
    const lanes = new Map(this.lanes);
    let timer!: NodeJS.Timeout;
    // This timer is also what keeps the process alive meanwhile.
    const timeout = new Promise((expire) => (timer = setTimeout(expire, timeoutMs)));
    if (patient) this.progressTimers.add(timer);
    const drains = [...lanes].map(([tenant, lane]) => lane.drained(patient).then(() => lanes.delete(tenant)));
    await Promise.race([Promise.allSettled(drains), timeout]);
    clearTimeout(timer);
    this.progressTimers.delete(timer);

    const [tenant, lane] = [...lanes][0] ?? [];
    if (!lane) return;
    const whose = lanes.size === 1 ? `tenant ${tenant}` : `${lanes.size} tenants`;
    throw new AuditError('undelivered', `Events for ${whose} are still in the spool.`, {
      cause: lane.lastFailure,
      tenant,
    });
  }

  private inBackground(task: () => Promise<void>): void {
    this.turns.run(task).then(
      () => (this.unreadable = false),
      (error: unknown) => {
        if (!this.unreadable) this.options.report(unreadable(error));
        this.unreadable = true;
      },
    );
  }

  private async adoptAll(): Promise<void> {
    await this.adoptSettled();
    await this.adoptSettled();
  }

  private async adoptSettled(): Promise<void> {
    const listing = await this.inventory.refresh().catch((error: unknown) => Promise.reject(unreadable(error)));
    const byTenant = new Map<string, SpoolFile[]>();
    for (const file of settledFiles(this.lastListing, listing)) {
      if (this.adopted.has(file.name)) continue;
      if (!byTenant.get(file.tenant)?.push(file)) byTenant.set(file.tenant, [file]);
    }
    this.lastListing = listing;
    for (const [tenant, files] of byTenant) this.addToLane(tenant, files);
  }

  private addToLane(tenant: string, files: SpoolFile[], replaced?: SpoolFile): void {
    if (replaced) this.adopted.delete(replaced.name);
    for (const { name } of files) this.adopted.add(name);
    const lane =
      this.lanes.get(tenant) ??
      new Lane(tenant, {
        deliver: (waiting) => this.deliver(tenant, waiting),
        report: this.options.report,
        emptied: () => this.lanes.delete(tenant),
      });
    this.lanes.set(tenant, lane);
    lane.add(files, replaced);
  }

  private async deliver(tenant: string, waiting: readonly SpoolFile[]): Promise<SpoolFile[]> {
    const delivered = await this.courier.deliver(tenant, waiting);
    for (const file of delivered) {
      this.adopted.delete(file.name);
      this.inventory.remove(file);
    }
    for (const timer of this.progressTimers) timer.refresh();
    return delivered;
  }
}

function unreadable(cause: unknown): AuditError {
  return cause instanceof AuditError ? cause : new AuditError('spool_failed', 'The spool cannot be read.', { cause });
}
