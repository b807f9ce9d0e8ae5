import fc from 'fast-check';
import { expect, test } from 'vitest';
import { epochNanoseconds, normaliseTime } from './time.js';

test.each([
  ['2026-09-01T10:00:00.123456+02:00', '2026-09-01T08:00:00.123456Z'],
  ['2026-09-01 10:00:00+0200', '2026-09-01T08:00:00Z'],
  ['2026-09-01 10:00:00 -02', '2026-09-01T12:00:00Z'],
  ['2026-09-01t10:00:00.100z', '2026-09-01T10:00:00.100Z'],
  ['2026-09-01 10:00:00 UTC', '2026-09-01T10:00:00Z'],
  ['2026-09-01T10:00 GMT+5:30', '2026-09-01T04:30:00Z'],
  ['2026-09-01T10:00:00,1234567891-00:00', '2026-09-01T10:00:00.123456789Z'],
  ['2017-01-01T00:59:60+01:00', '2016-12-31T23:59:60Z'],
  ['0001-01-01T00:00:00Z', '0001-01-01T00:00:00Z'],
  [1788256800, '2026-09-01T10:00:00Z'],
  [1788256800.25, '2026-09-01T10:00:00.25Z'],
  [1788256800120, '2026-09-01T10:00:00.120Z'],
  ['1788256800.123456789', '2026-09-01T10:00:00.123456789Z'],
])('%s is stored as %s', (sent, stored) => {
  expect(normaliseTime(sent)).toBe(stored);
});

test.each([
  ['2026-09-01T10:00:00', 'no time zone'],
  ['2026-02-29T10:00:00Z', 'exists'],
  ['2026-09-01T24:00:00Z', 'exists'],
  ['2026-09-01T10:00:00+24:00', 'exists'],
  ['9999-12-31T23:00:00-02:00', 'years'],
  [1788256800123456, 'years'],
  ['20260901', 'RFC 3339'],
  ['03/04/2026', 'RFC 3339'],
  [-1, 'RFC 3339'],
])('%s is refused with a reason', (sent, reason) => {
  expect(() => normaliseTime(sent)).toThrow(reason);
});

test('any instant at any offset is the same instant afterwards', () => {
  const instants = fc.date({ min: new Date('0002-01-01'), max: new Date('9998-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(instants, fc.integer({ min: -1439, max: 1439 }), (instant, minutes) => {
      const local = new Date(instant.getTime() + minutes * 60_000).toISOString().slice(0, -1);
      const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
      const stored = normaliseTime(`${local}${minutes < 0 ? '-' : '+'}${offset}`);
      expect(stored).toBe(instant.toISOString());
      expect(epochNanoseconds(stored)).toBe(BigInt(instant.getTime()) * 1_000_000n);
    }),
  );
});

test('a time that needs no change is read as it is with a space before it', () => {
  const upTo = (max) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
  const outcome = (text) => {
    try {
      return normaliseTime(text);
    } catch (error) {
      return error.message;
    }
  };
  const fractions = fc.stringMatching(/^(\.\d{0,11})?$/);
  fc.assert(
    fc.property(
      upTo(13),
      upTo(32),
      upTo(25),
      upTo(61),
      upTo(61),
      fractions,
      (month, day, hour, minute, second, fraction) => {
        const text = `2026-${month}-${day}T${hour}:${minute}:${second}${fraction}Z`;
        expect(outcome(text)).toBe(outcome(` ${text}`));
      },
    ),
    { numRuns: 2000 },
  );
});
