import { spawnSync } from 'node:child_process';
import { chown, mkdir } from 'node:fs/promises';

const NOBODY = 65534;

/** Spawn options for the account that Postgres runs as. It refuses to run as root. */
export const account: { uid?: number; gid?: number } = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

/** Whether that account may enter the folder or run the file. */
export function accountCanReach(path: string): boolean {
  return spawnSync('/bin/sh', ['-c', 'test -x "$0"', path], { ...account, cwd: '/' }).status === 0;
}

export async function makePrivateFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: 0o700 });
  if (account.uid !== undefined) await chown(path, NOBODY, NOBODY);
}
