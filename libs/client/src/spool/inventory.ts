import type { SpoolFile } from './spool-file.js';
import type { SpoolFolder } from './spool-folder.js';

/** What the folder holds, whoever wrote it: the last listing, and this client's changes since. */
export class Inventory {
  bytes = 0;
  private files = new Map<string, SpoolFile>();
  private lastStamp = 0;
  private listedAt = -Infinity;
  private removedWhileListing: Set<string> | undefined;

  constructor(private readonly folder: SpoolFolder) {}

  get ageMs(): number {
    return performance.now() - this.listedAt;
  }

  /** Later than that of every file seen, even if the clock has been set back. */
  nextStamp(): number {
    return (this.lastStamp = Math.max(this.lastStamp + 1, Date.now() * 1000));
  }

  add(file: SpoolFile): void {
    this.files.set(file.name, file);
    this.bytes += file.bytes;
    this.lastStamp = Math.max(this.lastStamp, file.stamp);
  }

  remove({ name, bytes }: SpoolFile): void {
    this.removedWhileListing?.add(name);
    if (this.files.delete(name)) this.bytes -= bytes;
  }

  /** Must not overlap another refresh, or a write. */
  async refresh(): Promise<SpoolFile[]> {
    const removed = (this.removedWhileListing = new Set());
    const listing = await this.folder.list().finally(() => (this.removedWhileListing = undefined));
    this.files = new Map();
    this.bytes = 0;
    this.listedAt = performance.now();
    for (const file of listing) if (!removed.has(file.name)) this.add(file);
    return [...this.files.values()];
  }
}

/**
 * The files of a listing that are no newer than what their writer had in an earlier listing. A listing may miss a
 * file that is made while it is read and yet show the next one, which must not be delivered first.
 */
export function settledFiles(earlier: readonly SpoolFile[], listing: readonly SpoolFile[]): SpoolFile[] {
  const newest = new Map<string, number>();
  for (const { writer, stamp } of earlier) newest.set(writer, Math.max(stamp, newest.get(writer) ?? 0));
  return listing.filter(({ writer, stamp }) => stamp <= (newest.get(writer) ?? -1));
}
