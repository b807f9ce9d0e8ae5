import { closeSync, fchmodSync, fstatSync, openSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Rejected } from '#importers';
import { fileError } from '../support/files.js';
import type { Input } from './inputs.js';

const OWNER_ONLY = 0o600;

/**
 * Bad records, as JSON Lines. They are not redacted, so only the owner may read the file. It is made at the first
 * record, is only ever added to, and is written at once, so that an interruption loses nothing that was reported.
 */
export class RejectsFile {
  /** Set once it holds a record. */
  path: string | undefined;
  private descriptor: number | undefined;

  constructor(
    private readonly chosenPath: string | undefined,
    inputs: Input[],
  ) {
    const existing = chosenPath === undefined ? undefined : statSync(chosenPath, { throwIfNoEntry: false });
    if (existing?.isFile() && inputs.some(({ stats }) => stats?.ino === existing.ino && stats.dev === existing.dev)) {
      throw new Error('--rejects names a file that is being imported.');
    }
  }

  add(file: string, { line, reason, text, cut }: Omit<Rejected, 'kind'>): void {
    try {
      this.descriptor ??= this.chosenPath === undefined ? this.create() : this.open(this.chosenPath, 'a');
      writeFileSync(this.descriptor, `${JSON.stringify({ file, line, reason, text, cut })}\n`);
    } catch (error) {
      throw fileError('write', this.chosenPath ?? this.path ?? 'a rejects file', error);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  /** Logs are often read in a folder that the reader may not write to. */
  private create(): number {
    const name = `tallystick-rejects-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${process.pid}.jsonl`;
    try {
      return this.open(name, 'wx');
    } catch {
      return this.open(join(tmpdir(), name), 'wx');
    }
  }

  private open(path: string, mode: 'a' | 'wx'): number {
    const descriptor = openSync(path, mode, OWNER_ONLY);
    if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, OWNER_ONLY);
    this.path = path;
    return descriptor;
  }
}
