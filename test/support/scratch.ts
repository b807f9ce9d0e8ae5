import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new folder that the embedded Postgres can reach even when the tests run as root. */
export function scratchFolder(parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'tallystick-test-'));
  chmodSync(folder, 0o755);
  return folder;
}

export const removeFolder = (folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
