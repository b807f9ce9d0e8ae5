import { describe, expect, test } from 'vitest';
import { compilePattern, REDACTED, Redactor } from './index.js';

const apply = (rules, event, defaults = true) =>
  new Redactor({ defaults, rules }, { compilePattern, hash: (text) => `#${text.length}` }).redactEvent(event);
const inMetadata = (rules, metadata) => apply(rules, { metadata }).metadata;
const replace = (picker) => [{ ...picker, action: 'replace' }];

describe('picking', () => {
  test.each([
    [
      { path: 'actor.**.id', action: 'hash' },
      { id: '#2', impersonatedBy: '#6' },
    ],
    [
      { path: 'actor.impersonatedBy.id', action: 'hash' },
      { id: 'u1', impersonatedBy: '#6' },
    ],
    [
      { path: 'actor.impersonatedBy', action: 'hash' },
      { id: 'u1', impersonatedBy: '#6' },
    ],
    [
      { key: 'id', action: 'hash' },
      { id: '#2', impersonatedBy: '#6' },
    ],
    [
      { path: 'actor.id', action: 'hash' },
      { id: '#2', impersonatedBy: 'staff4' },
    ],
    [{ path: 'actor.impersonatedBy.id', action: 'remove' }, { id: 'u1' }],
    [
      { path: 'actor.impersonatedBy', action: 'replace' },
      { id: 'u1', impersonatedBy: REDACTED },
    ],
    [
      { pattern: 'staff', action: 'replace' },
      { id: 'u1', impersonatedBy: `${REDACTED}4` },
    ],
  ])('%j meets a bare impersonator as it would their id', (rule, actor) => {
    expect(apply([rule], { actor: { id: 'u1', impersonatedBy: 'staff4' } })).toStrictEqual({ actor });
  });

  test('a key matches at any depth, in any case and with any separators', () => {
    const shape = (value) => ({
      birth_date: value,
      list: [{ BirthDate: value }],
      'user.birth-date': value,
      birthDateKnown: 'x',
    });
    expect(inMetadata(replace({ key: 'birthDate' }), shape('x'))).toEqual(shape(REDACTED));
  });

  test.each([
    ['metadata.a.x', ['a']],
    ['metadata.*.x', ['a', 'b', 'dotted', 'list']],
    ['metadata.dotted.x', ['dotted']],
    ['metadata.list.x', ['list']],
    ['metadata.list.*.x', ['list']],
    ['metadata.list.0.x', ['list']],
    ['metadata.list.1.x', []],
    ['metadata.deep.**', ['deep']],
    ['metadata.**.x', ['a', 'b', 'dotted', 'list', 'deep']],
    ['**.er.x', ['deep']],
    ['context.a.x', []],
  ])('the path %s reaches %j', (path, reached) => {
    const metadata = {
      a: { x: 'a' },
      b: { x: 'b' },
      'dotted.x': 'dotted',
      list: [{ x: 'list' }],
      deep: { er: { x: 'deep' } },
    };
    const text = JSON.stringify(inMetadata(replace({ path }), metadata));
    expect(['a', 'b', 'dotted', 'list', 'deep'].filter((value) => !text.includes(`:"${value}"`))).toEqual(reached);
  });

  test('a path goes on into JSON in a string', () => {
    expect(inMetadata(replace({ path: 'metadata.body.x' }), { body: '{"x":1,"y":2}' })).toEqual({
      body: `{"x":"${REDACTED}","y":2}`,
    });
  });

  test('a pattern changes its matches alone', () => {
    expect(apply([{ pattern: '(?i)emp-\\d+|z*', action: 'hash' }], { message: '😀 EMP-12 and emp-3' }).message).toBe(
      '😀 #6 and #5',
    );
  });

  test('a pattern that would backtrack for ever does not', () => {
    expect(apply(replace({ pattern: '^(a+)+$' }), { message: `${'a'.repeat(5000)}!` }).message).toHaveLength(5001);
  });

  test('path beats key beats pattern, whatever their order', () => {
    const rules = [
      { pattern: 'value', action: 'replace' },
      { key: 'x', action: 'hash' },
      { path: 'metadata.a.x', action: 'mask' },
    ];
    const metadata = { a: { x: 'value' }, b: { x: 'value' }, c: 'value' };
    expect(inMetadata(rules, metadata)).toEqual({ a: { x: '*alue' }, b: { x: '#5' }, c: REDACTED });
  });

  test('a rule beats the defaults, which can also be turned off', () => {
    expect(inMetadata([{ key: 'token', action: 'keep' }], { token: 'ETH', secret: 'x' })).toEqual({
      token: 'ETH',
      secret: REDACTED,
    });
    expect(apply([], { metadata: { token: 'x' } }, false)).toEqual({ metadata: { token: 'x' } });
  });

  test("no rule reaches a warrant or an event's identity, or changes the shape of its members", () => {
    const fixed = {
      action: 'a',
      id: 'x',
      occurredAt: 't',
      severity: 'info',
      warrant: ['{"alg":"EdDSA"}', '{"v":1}', 'sig'].map((part) => Buffer.from(part).toString('base64url')).join('.'),
    };
    const rules = [
      ...replace({ path: '*' }),
      ...replace({ key: 'warrant' }),
      ...replace({ pattern: '.' }).map((rule) => ({ ...rule, pattern: 'eyJ' })),
    ];
    const shaped = (text) => ({ ...fixed, actor: { id: text }, targets: [{ id: text }], tags: [text], message: text });
    expect(apply(rules, shaped('x'))).toEqual(shaped(REDACTED));
  });
});

describe('actions', () => {
  test.each([
    [{ action: 'remove' }, 'x', undefined],
    [{ action: 'replace' }, { a: 1 }, REDACTED],
    [{ action: 'mask' }, '+44 7700 900123', '***********0123'],
    [{ action: 'mask' }, 1234, '****'],
    [{ action: 'mask' }, '😀😀😀😀😀', '*😀😀😀😀'],
    [{ action: 'hash' }, ['ab', { c: 123 }, null], ['#2', { c: '#3' }, null]],
    [{ action: 'truncate', length: 2 }, '😀😀😀', '😀😀'],
    [{ action: 'truncate', length: 22 }, 'card 4111111111111111 used', 'card ************1111 '],
    [{ action: 'truncate' }, { password: 'x' }, { password: REDACTED }],
    [{ action: 'network' }, '192.0.2.77', '192.0.2.0/24'],
    [{ action: 'network' }, '192.0.2.77:443, [2001:db8:1:2::7]:80', '192.0.2.0/24, 2001:db8:1::/48'],
    [{ action: 'network' }, '::ffff:192.0.2.77', '192.0.2.0/24'],
    [{ action: 'network' }, 'laptop.example.com', REDACTED],
    [{ action: 'round' }, { lat: 52.520008, lng: -13.404954 }, { lat: 52.52, lng: -13.4 }],
    [{ action: 'round', decimals: 1 }, '52.520008, -13.46', '52.5, -13.5'],
    [{ action: 'round' }, '52,520008', REDACTED],
  ])('%j turns %j into %j', (rule, value, expected) => {
    expect(inMetadata([{ key: 'x', ...rule }], { x: value, y: 1 })).toEqual({ x: expected, y: 1 });
  });
});
