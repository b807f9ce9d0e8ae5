import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  append,
  createLogger,
  format,
  LEVELS,
  setContextAttributes,
  setProcessAttributes,
  testDevice,
  withContext,
} from '../index.js';

function setUp(options = {}) {
  const device = testDevice();
  const column = (name) => () => device.entries.map((entry) => entry[name]);
  const logger = createLogger({ device, ...options });
  return { device, logger, messages: column('message'), attributes: column('attributes') };
}

afterEach(() => {
  setProcessAttributes(null);
  vi.restoreAllMocks();
});

describe('levels', () => {
  test.each(LEVELS)('a threshold of %s, on a logger or a context, passes that level and worse', (level) => {
    const expected = LEVELS.slice(LEVELS.indexOf(level));
    const check = ({ logger, messages }) => {
      for (const each of LEVELS) logger[each](each);
      expect(messages()).toEqual(expected);
      expect(LEVELS.filter((each) => logger.isEnabled(each))).toEqual(expected);
    };
    check(setUp({ level }));
    withContext({ level }, () => withContext({}, () => check(setUp({ level: 'warn' }))));
  });

  test('a message or value is built only for an entry that some device wants', () => {
    const build = vi.fn(() => 'built');
    const device = testDevice({ level: 'warn' });
    const logger = createLogger({ device, attributes: { build } });
    logger.debug(build);
    logger.info(build);
    expect(build).not.toHaveBeenCalled();
    logger.log('warn', build);
    expect(device.entries).toMatchObject([{ level: 'warn', message: 'built', attributes: { build: 'built' } }]);
  });

  test('a level may come from the environment, and a wrong one is refused', () => {
    expect(createLogger({ level: 'WARNING' }).level).toBe('warn');
    expect(() => createLogger({ level: 'loud' })).toThrow(/trace, debug/);
  });

  test('sampling keeps its share, and spares warnings and audit events', async () => {
    let draws = 0;
    vi.spyOn(Math, 'random').mockImplementation(() => (draws++ % 10) / 10);
    const { logger, device } = setUp({ level: 'debug', sample: { debug: 0, info: 0.3 } });
    for (const level of ['debug', 'info', 'warn']) for (let n = 0; n < 10; n++) logger[level]('');
    await logger.fork({ sample: 0, level: 'unknown' }).audit({ action: 'a', severity: 'debug' });
    expect(['debug', 'info', 'warn'].map((level) => device.filter({ level }).length)).toEqual([1, 3, 10]);
    expect(() => createLogger({ sample: { warn: 0.5 } })).toThrow(/Only/);
    expect(() => createLogger({ sample: 10 })).toThrow(/0 to 1/);
  });
});

describe('attributes', () => {
  test('the most specific scope wins, and dots equal nesting', () => {
    setProcessAttributes({ s: { a: 'process', b: 'process', c: 'process', d: 'process' } });
    const { logger, attributes } = setUp({ attributes: { 's.b': 'logger', 's.c': 'logger', 's.d': 'logger' } });
    withContext({ attributes: { s: { c: 'context', d: 'context' } } }, () =>
      logger.info('', { 's.d': 'call', '.env': 1 }),
    );
    logger.info('');
    expect(attributes()).toEqual([
      { s: { a: 'process', b: 'logger', c: 'context', d: 'call' }, '.env': 1 },
      { s: { a: 'process', b: 'logger', c: 'logger', d: 'logger' } },
    ]);
  });

  test("logging changes neither the caller's objects nor any prototype", () => {
    const given = Object.freeze({
      a: Object.freeze({ b: 1 }),
      'a.c': 2,
      '__proto__.polluted': 1,
      'constructor.prototype.x': 1,
    });
    const { logger, attributes } = setUp();
    logger.info('', given);
    expect(JSON.stringify(attributes()[0])).toBe(
      '{"a":{"b":1,"c":2},"__proto__":{"polluted":1},"constructor":{"prototype":{"x":1}}}',
    );
    expect([{}.polluted, {}.x]).toEqual([undefined, undefined]);
  });

  test('values are computed for each entry, but the methods of logged data are not called', () => {
    let n = 0;
    const destroy = vi.fn();
    const { logger, attributes } = setUp({ attributes: { count: { n: () => ++n } } });
    logger.info('', { socket: { destroy } });
    logger.info('', { broken: () => null.x, late: () => Promise.reject(new Error()) });
    expect(attributes()).toMatchObject([
      { count: { n: 1 } },
      { count: { n: 2 }, broken: '[Failed: TypeError]', late: '[Promise]' },
    ]);
    expect(destroy).not.toHaveBeenCalled();
  });

  test('lists are appended to across scopes, and forks are independent', () => {
    const { logger, attributes } = setUp({ attributes: { tags: ['logger'] } });
    const fork = logger.tagged('fork');
    logger.setAttributes({ later: true });
    fork.level = 'debug';
    fork.tagged('a', 'b', () => fork.tagged('c', () => fork.debug('', { tags: append('call') })));
    logger.debug('hidden');
    logger.info('');
    expect(attributes()).toEqual([
      { tags: ['logger', 'fork', 'a', 'b', 'c', 'call'] },
      { tags: ['logger'], later: true },
    ]);
  });

  test('an error may be the message or the attributes', () => {
    const { logger, device } = setUp();
    logger.error(new Error('outer', { cause: new RangeError('inner') }));
    logger.error('Failed', new Error('second'));
    expect(device.entries).toMatchObject([
      { message: 'outer', attributes: { error: { cause: { name: 'RangeError' } } } },
      { message: 'Failed', attributes: { error: { message: 'second' } } },
    ]);
  });

  test('objects that all refer to one another are cut short', () => {
    const nodes = Array.from({ length: 20 }, () => ({}));
    for (const node of nodes) Object.assign(node, nodes);
    const { logger, attributes } = setUp();
    logger.info('', { plain: nodes[0], listed: nodes, after: 1 });
    const [{ plain, listed, after }] = attributes();
    expect([plain[0], plain[19], listed[19], after]).toEqual(['[Circular]', '[Too large]', '[Too large]', 1]);
  });

  test('a value that logs without end is cut short', () => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const { logger, messages } = setUp({ attributes: { loop: () => logger.info('inner') } });
    logger.info('outer');
    expect(messages()).toEqual(['inner', 'inner', 'outer']);
    expect(stderr).toHaveBeenCalledOnce();
  });
});

describe('contexts', () => {
  test('concurrent blocks never see each other', async () => {
    const { logger, device } = setUp({ progname: 'outside' });
    const block = (id) =>
      withContext({ progname: `p${id}`, level: id % 2 ? 'debug' : undefined }, async () => {
        for (let turn = id; turn < 6; turn++) await nextTurn();
        setContextAttributes({ id });
        await nextTurn();
        logger.debug(id);
      });
    await Promise.all([0, 1, 2, 3].map(block));
    logger.debug('hidden');
    logger.info('after');
    expect(device.entries.map(({ message, progname, attributes }) => [message, progname, attributes])).toEqual([
      [3, 'p3', { id: 3 }],
      [1, 'p1', { id: 1 }],
      ['after', 'outside', {}],
    ]);
  });

  test('an attribute can be set on all enclosing contexts, up to an isolated one', () => {
    const { logger, attributes } = setUp();
    withContext({ attributes: { outside: true } }, () => {
      withContext({ isolated: true }, () => {
        withContext({ attributes: { user: { id: 'old', kept: 1 }, tags: append('inner') } }, () => {
          setContextAttributes({ 'user.id': 'new', tags: append('all') }, { enclosing: true });
          setContextAttributes({ own: true });
          logger.info('');
        });
        logger.info('');
      });
      logger.info('');
    });
    expect(attributes()).toEqual([
      { user: { id: 'new', kept: 1 }, tags: ['all', 'inner'], own: true },
      { user: { id: 'new' }, tags: ['all'] },
      { outside: true },
    ]);
    expect(setContextAttributes({ lost: true })).toBe(false);
  });
});

describe('audit', () => {
  test('the event is completed from the context, unformatted, and shown redacted', async () => {
    const device = testDevice({ level: 'fatal' });
    const formatters = { default: format.truncate(3) };
    const logger = createLogger({
      device,
      formatters,
      progname: 'api',
      attributes: { actor: { id: 'cron', type: 'job' } },
    });
    const attributes = { actor: { id: 'u_17' }, requestId: 'request', ip: '192.0.2.1', tags: ['web'], other: 1 };
    const event = { action: 'key.made', tags: ['keys'], context: { ip: 'own' }, metadata: { token: 'hunter2' } };
    await withContext({ attributes }, () => logger.audit(event));
    const [{ audit, ...shown }] = device.entries;
    expect(audit).toEqual({
      ...event,
      service: 'api',
      actor: { id: 'u_17' },
      tags: ['web', 'keys'],
      context: { requestId: 'request', ip: 'own' },
    });
    expect(shown.attributes.audit.metadata).toEqual({ token: '[R…' });
  });

  test('a failure goes to stderr, and to the caller only if it awaits', async () => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const other = testDevice();
    const logger = createLogger({ device: [{ write: () => Promise.reject(new Error('Full')) }, other] });
    logger.audit({ action: 'unawaited', metadata: { password: 'hunter2' } });
    await expect(logger.audit({ action: 'awaited' })).rejects.toThrow('Full');
    expect(stderr.mock.calls.join()).toMatch(/Full[^]*unawaited.*REDACTED[^]* awaited/);
    expect(other.entries).toHaveLength(2);
  });
});

test('as a stream it logs whole lines, however they were cut', async () => {
  const { logger, device } = setUp();
  const bytes = [...Buffer.from('é one\r\n\ntwo\nlast')].map((byte) => Buffer.of(byte));
  await pipeline(Readable.from(bytes), logger.toStream('warn'));
  logger.write('GET /\n');
  expect(device.entries.map(({ level, message }) => `${level} ${message}`)).toEqual([
    'warn é one',
    'warn two',
    'warn last',
    'info GET /',
  ]);
});
