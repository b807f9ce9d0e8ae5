import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { type BundleReport, type Jwks, verifyBundle } from '#ledger';
import { fileError } from '../support/files.js';
import { Progress } from '../support/progress.js';

async function openBundle(path: string): Promise<Readable> {
  if (path === '-') return process.stdin;
  const file = (await open(path)).createReadStream();
  // An error in either stream reaches whoever reads the last.
  return path.endsWith('.gz') ? pipeline(file, createGunzip(), () => undefined) : file;
}

export async function verifyFile(path: string, keys: Jwks, checkpoints: string[]): Promise<BundleReport> {
  const progress = new Progress('Verifying');
  try {
    return await progress.during(
      verifyBundle(await openBundle(path), { keys, checkpoints, onProgress: progress.ofTotal }),
    );
  } catch (error) {
    const isGzipFault = error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');
    throw isGzipFault ? new Error(`Cannot read ${path}: it is not whole gzip.`) : fileError('read', path, error);
  }
}
