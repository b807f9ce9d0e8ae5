import { Writable } from 'node:stream';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createLogger, jsonDevice, logfmtDevice, multiDevice, nullDevice, streamDevice, testDevice } from '../index.js';

const ENTRY = {
  time: Date.UTC(2026, 8, 1, 8),
  level: 'info',
  progname: 'api',
  pid: 42,
  message: 'Hello there',
  attributes: { user: { id: 7 }, n: 1 },
};

function written(makeDevice, options, entry = {}) {
  let text = '';
  makeDevice({ ...options, stream: { write: (line) => (text += line) } }).write({ ...ENTRY, ...entry });
  return text;
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe('layouts', () => {
  test.each([
    [{}, '[2026-09-01T08:00:00.000Z INFO api(42)] Hello there [user.id:7] [n:1]'],
    [{ template: 'ruby' }, 'I, [2026-09-01T10:00:00.000000 #42]  INFO -- api: Hello there [user.id:7] [n:1]'],
    [{ template: 'local' }, '10:00:00.000 INFO  api: Hello there\n    user.id: 7\n    n: 1'],
    [{ template: '{{pid}} <{{ user.id }}{{none}}> {{message}} {{attributes}}' }, '42 <7> Hello there [n:1]'],
  ])('the template %j', (options, expected) => {
    vi.stubEnv('TZ', 'Europe/Berlin');
    expect(written(streamDevice, options)).toBe(`${expected}\n`);
  });

  test('colour, and a template that is none', () => {
    expect(written(streamDevice, { template: 'local', color: true })).toContain('\x1b[32mINFO \x1b[0m');
    expect(() => streamDevice({ template: 'rubby' })).toThrow(/placeholders/);
  });

  test('logfmt quotes what it must, and no attribute passes for a field', () => {
    const attributes = { level: 'fatal', 'a b=': 'say "\\"\n', empty: '', list: [1] };
    expect(written(logfmtDevice, {}, { attributes })).toBe(
      String.raw`time=2026-09-01T08:00:00.000Z level=info progname=api pid=42 msg="Hello there" attributes.level=fatal a_b_="say \"\\\"\n" empty="" list=[1]` +
        '\n',
    );
  });

  test('a JSON line reads back as its entry, with or without a mapping', () => {
    const text = fc.string({ unit: 'binary' });
    fc.assert(
      fc.property(
        text,
        fc.jsonValue(),
        fc.dictionary(text, fc.oneof(text, fc.jsonValue())),
        (progname, message, attributes) => {
          const expected = JSON.parse(
            JSON.stringify({ ...ENTRY, time: new Date(ENTRY.time), progname, message, attributes }),
          );
          for (const options of [{}, { mapping: {} }]) {
            expect(JSON.parse(written(jsonDevice, options, { progname, message, attributes }))).toEqual(expected);
          }
        },
      ),
    );
  });

  test('a JSON mapping changes neither the shared entry nor its own fields', () => {
    const attributes = { level: 'fatal', user: { id: 7, role: 'admin' } };
    const options = {
      mapping: {
        time: false,
        pid: ['process', 'id'],
        progname: (name) => ({ process: { name } }),
        'user.id': true,
        attributes: '*',
      },
      postProcess: (document) => void (document.user.big = 1n),
    };
    expect(JSON.parse(written(jsonDevice, options, { attributes }))).toEqual({
      level: 'info',
      'attributes.level': 'fatal',
      process: { id: 42, name: 'api' },
      message: 'Hello there',
      user: { id: 7, role: 'admin', big: '1' },
    });
    expect(attributes.user).toEqual({ id: 7, role: 'admin' });
  });

  test.each([
    ['default', streamDevice, {}],
    ['ruby', streamDevice, { template: 'ruby' }],
    ['local', streamDevice, { template: 'local' }],
    ['placeholders', streamDevice, { template: '{{progname}} {{message}} {{a}} {{attributes}}' }],
    ['a function', streamDevice, { template: ({ message }) => message }],
    ['logfmt', logfmtDevice, {}],
    ['JSON', jsonDevice, {}],
    ['mapped JSON', jsonDevice, { flatten: true }],
  ])('in %s no text can begin a line or drive a terminal', (name, makeDevice, options) => {
    const text = fc.string({ unit: fc.constantFrom(...'a "\\\n\r\v\f\0\x1b\x85\x9b\u2028\u2029\u202e') });
    fc.assert(
      fc.property(text, (hostile) => {
        const attributes = { a: hostile, [hostile]: { [hostile]: [hostile] } };
        const line = written(makeDevice, options, { progname: hostile, message: hostile, attributes });
        expect(name === 'local' ? line.replaceAll('\n    ', '') : line).toMatch(/^[^\p{Cc}\u2028\u2029\u202e]*\n$/u);
      }),
    );
  });
});

test('each device has its own level, also in a group', () => {
  const [all, errors, grouped] = [testDevice(), testDevice({ level: 'error' }), testDevice()];
  const logger = createLogger({ device: [all, errors, nullDevice(), multiDevice([grouped], { level: 'warn' })] });
  for (const level of ['debug', 'info', 'warn', 'error']) logger[level]('');
  expect([all, grouped, errors].map(({ entries }) => entries.length)).toEqual([3, 2, 1]);
  expect(() => createLogger({ device: process.stdout })).toThrow(/streamDevice/);
});

test.each([
  ['throws', () => ({ write: () => null.x })],
  ['rejects', () => multiDevice([{ write: async () => null.x }])],
  ['has a template that throws', () => streamDevice({ template: () => null.x })],
  [
    'has a stream that fails at once',
    () => streamDevice({ stream: new Writable({ write: (_line, _encoding, done) => done(new Error('Broken')) }) }),
  ],
  [
    'has a stream that fails later',
    () =>
      jsonDevice({
        stream: new Writable({ write: (_line, _encoding, done) => setImmediate(done, new Error('Broken')) }),
      }),
  ],
  ['has a file that cannot be opened', () => logfmtDevice({ file: import.meta.dirname })],
])('the entries of a device that %s go to stderr, once each', async (_name, makeDevice) => {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const other = testDevice();
  const logger = createLogger({ device: [makeDevice(), other] });
  logger.info('entry-1');
  logger.info('entry-2');
  await logger.flush();
  logger.info('entry-3');
  await logger.close();
  expect(
    stderr.mock.calls
      .join()
      .match(/entry-\d/g)
      .sort(),
  ).toEqual(['entry-1', 'entry-2', 'entry-3']);
  expect(other.entries).toHaveLength(3);
});

test("the test device's matchers can fail, and say what was logged", () => {
  const device = testDevice();
  createLogger({ device }).info('Paid', { order: { id: 7n, lines: [1, 2] } });
  device.assertLogged({
    message: /^P/,
    pid: expect.any(Number),
    attributes: { 'order.id': 7n, order: { lines: [1, (n) => n > 1] } },
  });
  for (const pattern of [
    { level: 'warn' },
    { message: /x/ },
    { attributes: { order: { lines: [1] } } },
    { attributes: { no: () => true } },
  ]) {
    expect(() => device.assertLogged(pattern)).toThrow(/No entry matches[^]*Paid \[order.id:7\]/);
  }
  expect(() => device.assertNotLogged({ level: 'info' })).toThrow(/An entry matches/);
  device.clear();
  expect(device.includes({})).toBe(false);
});
