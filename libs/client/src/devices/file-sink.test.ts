import { mkdtempSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createLogger, streamDevice } from '../index.js';

let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'tallystick-logs-'))));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

const fileLogger = (file) =>
  createLogger({ device: streamDevice({ template: '{{message}}', file: { path: join(folder, 'app.log'), ...file } }) });
const files = () =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.log'))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

test('by size, no line is split or lost', async () => {
  const logger = fileLogger({ size: 10 });
  for (let n = 0; n < 5; n++) logger.info(`line ${n}`);
  await logger.close();
  expect(Object.values(files())).toEqual(['line 0\nline 1\n', 'line 2\nline 3\n', 'line 4\n']);
});

test('only so many rotated files are kept', async () => {
  const logger = fileLogger({ size: 1, keep: 2 });
  for (let n = 0; n < 5; n++) logger.info(n);
  await logger.close();
  expect(Object.values(files()).sort()).toEqual(['', '3\n', '4\n']);
});

// The first of September 2026 is a Tuesday.
test.each([
  ['day', '2026-09-02T23:00', '2026-09-03T00:01', 'app.2026-09-02.1.log'],
  ['week', '2026-09-06T23:00', '2026-09-07T00:01', 'app.2026-08-31.1.log'],
  ['month', '2026-09-30T23:00', '2026-10-01T00:01', 'app.2026-09-01.1.log'],
])('by %s, a restart rotates only if the period has ended', async (every, within, beyond, rotated) => {
  const path = join(folder, 'app.log');
  const lastWritten = new Date('2026-09-02T12:00');
  writeFileSync(path, 'old\n');
  for (const [now, message] of [
    [within, 'within'],
    [beyond, 'beyond'],
  ]) {
    utimesSync(path, lastWritten, lastWritten);
    vi.setSystemTime(new Date(now));
    const logger = fileLogger({ every });
    logger.info(message);
    await logger.close();
  }
  expect(files()).toEqual({ [rotated]: 'old\nwithin\n', 'app.log': 'beyond\n' });
});

test('a running logger rotates when the week ends', async () => {
  vi.setSystemTime(new Date('2026-09-06T23:59:59.950'));
  const logger = fileLogger({ every: 'week' });
  logger.info('Sunday');
  await logger.flush();
  vi.setSystemTime(new Date('2026-09-07T00:00:01'));
  await vi.waitUntil(() => readdirSync(folder).length === 2, 10_000);
  logger.info('Monday');
  await logger.close();
  expect(files()).toEqual({ 'app.2026-08-31.1.log': 'Sunday\n', 'app.log': 'Monday\n' });
});

test('a file that failed is tried again', async () => {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  writeFileSync(join(folder, 'blocked'), '');
  const logger = fileLogger({ path: join(folder, 'blocked/app.log') });
  logger.info('early');
  await logger.flush();
  rmSync(join(folder, 'blocked'));
  vi.setSystemTime(Date.now() + 5000);
  logger.info('late');
  await logger.close();
  expect(stderr.mock.calls.join()).toContain('early');
  expect(readFileSync(join(folder, 'blocked/app.log'), 'utf8')).toBe('late\n');
});

test.each([{ every: 'year' }, { size: '10M' }, { keep: 0 }])('%j is refused', (file) => {
  expect(() => fileLogger(file)).toThrow(TypeError);
});
