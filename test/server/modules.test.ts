import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cruise } from 'dependency-cruiser';
import { expect, test } from 'vitest';
import { ROOT } from '../support/client.js';

const SERVER = join(ROOT, 'apps/server/src');
const foldersIn = (path) =>
  readdirSync(path, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []));
const modules = foldersIn(SERVER);

function importsOf(module) {
  const sources = readdirSync(join(SERVER, module), { recursive: true }).filter((name) =>
    /(?<!\.test)\.ts$/.test(name),
  );
  const text = sources.map((name) => readFileSync(join(SERVER, module, name), 'utf8')).join('');
  return modules.filter((other) => ['index', 'pure'].some((door) => text.includes(`../${other}/${door}.js'`)));
}

test("the architecture page's picture has an arrow for each import that no other path accounts for", () => {
  const imports = Object.fromEntries(modules.map((module) => [module, importsOf(module)]));
  const reaches = (from, to) => imports[from].some((next) => next === to || reaches(next, to));
  const arrows = modules.flatMap((from) =>
    imports[from].filter((to) => !imports[from].some((via) => reaches(via, to))).map((to) => `${from} --> ${to}`),
  );
  const drawn = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').match(/\w+ --> \w+/g);
  expect(drawn.sort()).toEqual(arrows.sort());
});

test('a worker thread loads neither Nest nor the driver', async () => {
  // The built program, in which imports of types are gone.
  const { output } = await cruise(
    ['dist/apps/server/src/thread.js'],
    {
      baseDir: ROOT,
      doNotFollow: { path: 'node_modules' },
    },
    { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  );
  const imported = output.modules.flatMap(({ dependencies }) => dependencies.map(({ module }) => module));
  expect(imported).toContain('zod');
  expect(imported.filter((name) => /^(?:@nestjs\/|(?:fastify|pg|kysely)$)/.test(name))).toEqual([]);
});

test('each folder of these tests is named for a module', () => {
  expect(modules).toEqual(expect.arrayContaining(foldersIn(join(ROOT, 'test/server'))));
});
