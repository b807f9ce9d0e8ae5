import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, readdir, readFile, rename, stat, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { parseFileName, type SpoolFile } from './spool-file.js';

const UNFINISHED = /^[\da-f-]{36}\.tmp$/;
const ABANDONED_AFTER_MS = 3_600_000;

/** Another process may deliver and remove a file at any moment. */
async function unlessGone<T>(step: Promise<T>): Promise<T | undefined> {
  try {
    return await step;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** A folder of files that appear whole or not at all. It needs no lock, however many processes use it. */
export class SpoolFolder {
  constructor(readonly path: string) {}

  /** The file is durable only after `sync`, which can serve many. */
  async write(name: string, content: string | Buffer): Promise<void> {
    const unfinished = join(this.path, `${randomUUID()}.tmp`);
    const create = () => open(unfinished, 'wx', 0o600);
    const file: FileHandle = (await unlessGone(create())) ?? (await this.createFolder().then(() => create()));
    try {
      await file
        .writeFile(content)
        .then(() => file.datasync())
        .finally(() => file.close());
      await rename(unfinished, join(this.path, name));
    } catch (error) {
      await unlink(unfinished).catch(() => undefined);
      throw error;
    }
  }

  sync(): Promise<void> {
    return syncFolder(this.path);
  }

  read(name: string): Promise<Buffer | undefined> {
    return unlessGone(readFile(join(this.path, name)));
  }

  /** Not synced: a file that comes back after a power cut is sent again, and the service knows its ids. */
  async remove(name: string): Promise<void> {
    await unlessGone(unlink(join(this.path, name)));
  }

  async list(): Promise<SpoolFile[]> {
    return (await this.names()).flatMap((name) => parseFileName(name) ?? []);
  }

  /** Removes what a crash left half written. No caller was told that those events were safe. */
  async sweep(): Promise<void> {
    for (const name of await this.names()) {
      const stats = UNFINISHED.test(name) ? await unlessGone(stat(join(this.path, name))) : undefined;
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) await this.remove(name);
    }
  }

  private async names(): Promise<string[]> {
    return (await unlessGone(readdir(this.path))) ?? [];
  }

  private async createFolder(): Promise<void> {
    const outermost = (await mkdir(this.path, { recursive: true, mode: 0o700 })) ?? this.path;
    for (let made = this.path; made.length >= outermost.length; made = dirname(made)) await syncFolder(dirname(made));
  }
}
