import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { SetupError } from '../errors.js';
import { account, makePrivateFolder } from './account.js';

export const DATABASE = 'tallystick';
export const USERS = { superuser: 'postgres', owner: 'tallystick_owner', service: 'tallystick' } as const;

const SETUP = [
  `create role ${USERS.owner} login`,
  `create role ${USERS.service} login`,
  `create database ${DATABASE} owner ${USERS.owner}`,
];

async function run(command: string, args: string[], input?: string): Promise<void> {
  const running = promisify(execFile)(command, args, { ...account, cwd: '/', env: { LC_ALL: 'C' } });
  running.child.stdin?.on('error', () => undefined).end(input);
  await running.catch((error: unknown) => {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new SetupError(`Cannot set up the embedded Postgres: ${(stderr?.trim() || message).split('\n')[0] ?? ''}`);
  });
}

/** Makes the cluster under another name and renames it, so that a start that is killed leaves no half-made one. */
export async function ensureCluster(binaries: string, data: string): Promise<void> {
  if (existsSync(data)) return;
  const draft = await mkdtemp(`${data}-`);
  try {
    await makePrivateFolder(draft);
    // The socket's folder is the access control: only its owner can enter it, and there is no TCP port.
    const options = ['--auth=trust', '--encoding=UTF8', '--locale=C', '--data-checksums'];
    await run(join(binaries, 'initdb'), ['-D', draft, '-U', USERS.superuser, ...options]);
    const singleUser = ['--single', '-D', draft, '-c', 'exit_on_error=on', 'postgres'];
    await run(join(binaries, 'postgres'), singleUser, `${SETUP.join('\n')}\n`);
    await rename(draft, data).catch((error: unknown) => {
      if (!existsSync(data)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
