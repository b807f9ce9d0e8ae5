import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const KEY_BYTES = 12;
const SLOT_BYTES = KEY_BYTES + 4;
const BUCKET_BYTES = 16 * SLOT_BYTES;
/** The first is small, because most inputs are. Together they hold about a million hashes, in 17 MiB. */
const BUCKETS_IN_MEMORY = [2 ** 8, 2 ** 12, 2 ** 16];
const GROWTH_ON_DISK = 4;

/** Counts `key` in the bucket at `start`, and returns its count before. Undefined if other keys fill the bucket. */
function countIn(table: Buffer, start: number, key: Buffer): number | undefined {
  const prefix = key.readInt32LE(0);
  for (let at = start; at < start + BUCKET_BYTES; at += SLOT_BYTES) {
    const count = table.readUInt32LE(at + KEY_BYTES);
    const isKey = table.readInt32LE(at) === prefix && key.compare(table, at, at + KEY_BYTES, 0, KEY_BYTES) === 0;
    if (count > 0 && !isKey) continue;
    key.copy(table, at, 0, KEY_BYTES);
    table.writeUInt32LE(count + 1, at + KEY_BYTES);
    return count;
  }
  return undefined;
}

/**
 * Counts how often each hash has been seen, exactly and in fixed memory. It is a series of hash tables, each larger
 * than the last, and a hash lives in the first whose bucket had room for it. The first tables are in memory. The others
 * are in a sparse temporary file, which has no name and so goes with the process.
 */
export class Occurrences {
  private readonly tables: Buffer[] = [];
  private readonly bucket = Buffer.alloc(BUCKET_BYTES);
  private file: number | undefined;

  constructor(private readonly bucketsInMemory = BUCKETS_IN_MEMORY) {}

  /** Counts a SHA-256 hash, and returns how often it had been seen before. */
  count(hash: Buffer): number {
    const place = hash.readUIntLE(KEY_BYTES, 6);
    for (const [level, buckets] of this.bucketsInMemory.entries()) {
      const table = (this.tables[level] ??= Buffer.alloc(buckets * BUCKET_BYTES));
      const count = countIn(table, (place % buckets) * BUCKET_BYTES, hash);
      if (count !== undefined) return count;
    }
    for (let bucketsBefore = 0, buckets = Math.max(...this.bucketsInMemory); ; bucketsBefore += buckets) {
      buckets *= GROWTH_ON_DISK;
      const count = this.countOnDisk((bucketsBefore + (place % buckets)) * BUCKET_BYTES, hash);
      if (count !== undefined) return count;
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private countOnDisk(position: number, hash: Buffer): number | undefined {
    if (this.file === undefined) {
      const path = join(tmpdir(), `tallystick-import-${randomUUID()}`);
      this.file = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    }
    this.bucket.fill(0, readSync(this.file, this.bucket, 0, BUCKET_BYTES, position));
    const count = countIn(this.bucket, 0, hash);
    if (count !== undefined) writeSync(this.file, this.bucket, 0, BUCKET_BYTES, position);
    return count;
  }
}
