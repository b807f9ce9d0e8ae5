import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '../errors.js';
import { account } from './account.js';

export interface Layout {
  binaries: string;
  data: string;
  socket: string;
  logFile: string;
}

export interface Postmaster {
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

const SETTINGS = [
  'listen_addresses=',
  'shared_buffers=256MB',
  'max_wal_size=2GB',
  'random_page_cost=1.1',
  'log_checkpoints=off',
  // An error's detail and statement may quote an event.
  'log_error_verbosity=terse',
  'log_min_error_statement=panic',
];

/** What `postmaster.pid` says, if a server has written one. */
export async function readPidFile(data: string): Promise<{ pid: number; socket: string; ready: boolean } | undefined> {
  const lines = (await readFile(join(data, 'postmaster.pid'), 'utf8').catch(() => undefined))?.split('\n');
  return lines && { pid: Number(lines[0]), socket: lines[4] ?? '', ready: lines[7]?.trim() === 'ready' };
}

async function lastComplaint(logFile: string): Promise<string> {
  const lines = (await readFile(logFile, 'utf8')).trim().split('\n');
  return (lines.findLast((line) => /FATAL|PANIC/.test(line)) ?? lines.at(-1) ?? '').replace(
    /^.*(?:FATAL|PANIC):\s*/,
    '',
  );
}

/** Starts Postgres and waits until it takes connections, however long recovery takes. It stops when this process ends. */
export async function launch({ binaries, data, socket, logFile }: Layout): Promise<Postmaster> {
  const log = await open(logFile, 'a', 0o600);
  const args = ['-D', data, '-k', `"${socket}"`, ...SETTINGS.flatMap((setting) => ['-c', setting])];
  // Detached, so that Ctrl-C reaches the service alone, which still has commits to finish.
  const server = spawn(join(binaries, 'postgres'), args, {
    ...account,
    cwd: '/',
    env: { LC_ALL: 'C' },
    detached: true,
    stdio: ['ignore', log.fd, log.fd],
  });
  // Its input closes when this process ends, even by SIGKILL.
  const watchdog = spawn('/bin/sh', ['-c', 'read _; kill -INT "$0"', String(server.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const exited = once(server, 'exit')
    .catch(() => undefined)
    .then(() => watchdog.kill('SIGKILL'));
  await log.close();

  for (;;) {
    const state = await readPidFile(data);
    if (state?.ready && state.pid === server.pid) break;
    if (await Promise.race([exited.then(() => true), sleep(20, false)])) {
      throw new SetupError(`The embedded Postgres did not start: ${await lastComplaint(logFile)} (see ${logFile})`);
    }
  }
  return {
    exited,
    async stop() {
      server.kill('SIGINT');
      await exited;
    },
  };
}
