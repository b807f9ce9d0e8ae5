import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SettingError, Settings } from '#server/settings';
import { httpClient, ok, tenantClient } from '../support/http.js';
import { newInstallation, testFolder } from '../support/installation.js';
import { listening, spawnService, start, tallystick } from '../support/processes.js';

test('the first start needs no setting, and prints a curl line that works; the second prints no secret', async () => {
  const dataDir = join(testFolder(), `a folder, with a long name ${'x'.repeat(80)}`);
  const env = { PORT: '0', TALLYSTICK_DATA_DIR: dataDir };
  const first = await spawnService(env);
  const curl = await vi.waitUntil(() => /^ +(curl .*)\n/m.exec(first.output.stderr)?.[1]);
  expect(JSON.parse(execSync(`${curl} -sS --noproxy '*'`, { encoding: 'utf8' }))).toMatchObject({ seq: 3 });
  for (const file of ['keys.json', 'operator-token']) expect(statSync(join(dataDir, file)).mode & 0o777).toBe(0o600);
  expect(await tallystick(['migrate'], env)).toMatchObject({ code: 0, stdout: 'The database is up to date.\n' });

  const { code, stdout } = await first.kill('SIGINT');
  expect([code, JSON.parse(stdout.trim().split('\n').at(-1)).msg]).toEqual([0, 'stopped']);
  expect(stdout).not.toMatch(/ts[ko]_|eyJ/);

  const second = await spawnService(env);
  const operator = readFileSync(join(dataDir, 'operator-token'), 'utf8').trim();
  expect(await tenantClient(second.url, 'default', operator).search()).toHaveLength(1);
  for (const path of ['/healthz', '/readyz']) await ok(httpClient(second.url, '').get(path));
  expect(await second.kill('SIGTERM')).toMatchObject({ code: 0, stderr: '' });
});

test('a SIGTERM to "npm start" reaches the service', async () => {
  const { env } = await newInstallation();
  const npm = await listening(start('npm', ['start', '--ignore-scripts'], { env }));
  expect(await npm.kill('SIGTERM')).toMatchObject({ code: 0, stdout: expect.stringContaining('"msg":"stopped"') });
});

test.runIf(process.platform === 'linux')('the thread that answers requests goes before the others', async () => {
  const { child } = await spawnService((await newInstallation()).env);
  const others = readdirSync(`/proc/${child.pid}/task`).filter((id) => Number(id) !== child.pid);
  expect(getPriority(child.pid)).toBe(getPriority());
  expect(new Set(others.map((id) => getPriority(Number(id))))).toEqual(new Set([Math.min(19, getPriority() + 5)]));
});

test('what keeps it from starting is one clear line', async () => {
  const busy = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(busy, 'listening');
  onTestFinished(() => void busy.close());
  const { port } = busy.address();
  const { env, urls } = await newInstallation({ migrated: false });
  const file = join(testFolder(), 'file');
  writeFileSync(file, 'x');

  for (const [settings, reason] of [
    [{ PORT: 'eighty' }, 'PORT must be a whole number'],
    [{ PORT: String(port) }, `Port ${port} on 127.0.0.1 is in use`],
    [
      { DATABASE_URL: `postgres://u:hunter2@127.0.0.1:${port}/db` },
      `Cannot connect to the database at 127.0.0.1:${port}`,
    ],
    [{ DATABASE_URL: urls.service, TALLYSTICK_MIGRATION_DATABASE_URL: '' }, 'TALLYSTICK_MIGRATION_DATABASE_URL'],
    [{ TALLYSTICK_KEYS_FILE: file }, 'is not a keys file'],
  ]) {
    const { code, stderr } = await tallystick(['serve'], { ...env, ...settings });
    expect([code, stderr.split('\n')]).toEqual([2, [expect.stringContaining(reason), '']]);
    expect(stderr).not.toContain('hunter2');
  }
});

test.each([
  ['DATABASE_URL', 'mysql://u:hunter2@host/db'],
  ['TALLYSTICK_MIN_RETENTION', '1 day'],
  ['TALLYSTICK_PURGE_CRON', 'hourly'],
  ['TALLYSTICK_PURGE_CRON', '0 0 31 2 *'],
  ['TALLYSTICK_ANCHOR_TSA_URL', 'ftp://host'],
  ['TALLYSTICK_OPERATOR_TOKEN', 'two words'],
  ['TALLYSTICK_RATE_LIMIT', '-1'],
])('%s=%s is refused by name, without its value', (name, value) => {
  const read = () => new Settings({ [name]: value });
  expect(read).toThrow(SettingError);
  expect(read).toThrow(expect.objectContaining({ message: expect.not.stringContaining(value) }));
  expect(read).toThrow(name);
});
