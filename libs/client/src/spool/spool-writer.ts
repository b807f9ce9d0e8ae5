import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { firstBatch } from '../audit/batch-sender.js';
import { AuditError } from '../audit/errors.js';
import type { PreparedEvent } from '../audit/event-preparer.js';
import { Limiter } from '../audit/limiter.js';
import type { Inventory } from './inventory.js';
import { type SpoolFile, spoolFile } from './spool-file.js';
import type { SpoolFolder } from './spool-folder.js';

const FILES_AT_ONCE = 16;
const SMALL_FILE_BYTES = 32 * 1024;
const FRESH_LISTING_MS = 1000;
const FRESH_LISTING_WHEN_FULL_MS = 100;

export interface SpoolWriterHost {
  maxBytes: number;
  /** Runs a task after those before it, so that writes and listings never overlap. */
  inTurn(task: () => Promise<void>): Promise<void>;
  stalledTail(tenant: string): SpoolFile | undefined;
  written(file: SpoolFile, replaced: SpoolFile | undefined): void;
}

interface Pending extends PreparedEvent {
  resolve(): void;
  reject(error: AuditError): void;
}

interface Written {
  file: SpoolFile;
  replaced?: SpoolFile;
  events: Pending[];
}

/** Makes events durable. Those that arrive while the disk is busy share the next files and their syncs. */
export class SpoolWriter {
  private readonly id = randomBytes(6).toString('hex');
  private readonly limiter = new Limiter(FILES_AT_ONCE);
  private waiting: Pending[] = [];

  constructor(
    private readonly folder: SpoolFolder,
    private readonly inventory: Inventory,
    private readonly host: SpoolWriterHost,
  ) {}

  write(event: PreparedEvent): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ ...event, resolve, reject }) === 1) void this.host.inTurn(() => this.commitWaiting());
    });
  }

  private async commitWaiting(): Promise<void> {
    await nextTurn();
    const group = this.waiting;
    this.waiting = [];
    try {
      const tenants = [...(await this.admit(group))];
      const written = await Promise.all(tenants.map((tenant) => this.limiter.run(() => this.writeFiles(...tenant))));
      await this.publish(written.flat());
    } catch (error) {
      this.fail(group, error);
    }
  }

  /** Refuses the events that do not fit, and sorts the rest by tenant. */
  private async admit(group: Pending[]): Promise<Map<string, Pending[]>> {
    const { inventory, host } = this;
    const sizes = group.map(({ text }) => Buffer.byteLength(text) + 1);
    const seemsFull = sizes.reduce((sum, size) => sum + size, inventory.bytes) > host.maxBytes;
    if (inventory.ageMs > (seemsFull ? FRESH_LISTING_WHEN_FULL_MS : FRESH_LISTING_MS)) await inventory.refresh();

    const byTenant = new Map<string, Pending[]>();
    let room = host.maxBytes - inventory.bytes;
    for (const [index, event] of group.entries()) {
      const { tenant } = event;
      const size = sizes[index] as number;
      if (size > room) {
        event.reject(
          new AuditError('spool_full', `The spool is full: it may hold ${host.maxBytes} bytes.`, { tenant }),
        );
        continue;
      }
      room -= size;
      if (!byTenant.get(tenant)?.push(event)) byTenant.set(tenant, [event]);
    }
    return byTenant;
  }

  private async writeFiles(tenant: string, remaining: Pending[]): Promise<Written[]> {
    const written: Written[] = [];
    try {
      while (remaining.length > 0) {
        const events = firstBatch(remaining);
        const tail = written.length === 0 ? await this.smallTail(tenant) : undefined;
        const content = (tail?.content ?? '') + events.map(({ text }) => `${text}\n`).join('');
        const stamp = tail?.file.stamp ?? this.inventory.nextStamp();
        const file = spoolFile({ stamp, writer: this.id, bytes: Buffer.byteLength(content), tenant });
        await this.folder.write(file.name, content);
        written.push({ file, replaced: tail?.file, events });
        remaining = remaining.slice(events.length);
      }
    } catch (error) {
      this.fail(remaining, error);
    }
    return written;
  }

  /**
   * In an outage a new file takes over the events of a small last one, or there would be a file for every call.
   * Whoever meets both sends those events twice and in order, and the service records them once.
   */
  private async smallTail(tenant: string): Promise<{ file: SpoolFile; content: string } | undefined> {
    const file = this.host.stalledTail(tenant);
    if (file?.writer !== this.id || file.bytes > SMALL_FILE_BYTES) return undefined;
    const content = await this.folder.read(file.name);
    const isIntact = content?.length === file.bytes && content.at(-1) === 0x0a && isUtf8(content);
    return isIntact ? { file, content: content.toString() } : undefined;
  }

  private async publish(written: Written[]): Promise<void> {
    if (written.length > 0) await this.folder.sync();
    for (const { file, replaced, events } of written) {
      this.inventory.add(file);
      this.host.written(file, replaced);
      if (replaced) {
        this.inventory.remove(replaced);
        await this.folder.remove(replaced.name).catch(() => undefined);
      }
      for (const event of events) event.resolve();
    }
  }

  private fail(events: Pending[], cause: unknown): void {
    const error = new AuditError('spool_failed', 'The event could not be written to the spool.', { cause });
    for (const event of events) event.reject(error);
  }
}
