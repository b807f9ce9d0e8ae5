import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { httpClient, ok, tenantClient } from '../support/http.js';
import { QUIET, testFolder } from '../support/installation.js';
import { listening, start } from '../support/processes.js';
import { ORDINARY_USER, ordinaryFolder } from './debian.js';

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const VERIFY_SCRIPT = `
import { verifyBundle } from 'tallystick/verify';
console.log((await verifyBundle(process.stdin, { keys: JSON.parse(process.argv[2]) })).verdict);`;

test('the tarball, installed elsewhere with install scripts off, serves as an ordinary user and verifies', async () => {
  const project = testFolder();
  const tarball = npm('.', 'pack', '--ignore-scripts', '--silent', '--pack-destination', project)
    .trim()
    .split('\n')
    .at(-1);
  writeFileSync(join(project, 'package.json'), '{"type":"module"}');
  npm(project, 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', `./${tarball}`);

  const home = ordinaryFolder();
  const env = { ...QUIET, HOME: home, XDG_DATA_HOME: '' };
  const service = await listening(
    start(join(project, 'node_modules/.bin/tallystick'), ['serve'], { ...ORDINARY_USER, cwd: home, env }),
  );
  const tenant = tenantClient(service.url, 'default');
  await tenant.append([{ action: 'a' }]);
  for (const path of ['/', '/docs/swagger-ui.css']) await ok(httpClient(service.url).get(path));

  writeFileSync(join(project, 'verify.js'), VERIFY_SCRIPT);
  const keys = (await httpClient(service.url).get('/.well-known/jwks.json')).text;
  const verifying = start(process.execPath, ['verify.js', keys], {
    cwd: project,
    input: await ok(tenant.get('/export')),
  });
  expect(await verifying.exited).toMatchObject({ stdout: 'intact\n' });
  expect(await service.kill('SIGTERM')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(join(home, '.local/share/tallystick')),
  });
}, 240_000);
