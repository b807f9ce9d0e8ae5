import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const COMMAND = fileURLToPath(new URL('../../dist/apps/cli/src/main.js', import.meta.url));

/** Starts a program with only these settings of ours. It is killed when the test ends, if it still runs. */
export function start(program, args, { env = {}, input, ...options } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:TALLYSTICK_|DATABASE_URL$|PORT$|HOST$)/.test(name),
  );
  const child = spawn(program, args, { ...options, env: { ...Object.fromEntries(inherited), ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  child.stdin.on('error', () => undefined).end(input);
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }));
  const kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => kill('SIGKILL').then(() => undefined));
  return { child, output, exited, kill };
}

/** Runs the built command to its end. */
export function tallystick(args, env = {}, options = {}) {
  return start(process.execPath, [COMMAND, ...args], { env, ...options }).exited;
}

/** Adds the `url` of a started service, once it listens. */
export async function listening(running) {
  const found = () => /"url":"([^"]+)"/.exec(running.output.stdout)?.[1];
  await vi.waitUntil(() => found() || running.child.exitCode !== null, { timeout: 50_000, interval: 20 });
  if (!found()) throw new Error(`The service did not start: ${(await running.exited).stderr}`);
  return { ...running, url: found() };
}

/** The built service as a process of its own. */
export function spawnService(env, nodeArgs = []) {
  return listening(start(process.execPath, [...nodeArgs, COMMAND, 'serve'], { env }));
}
