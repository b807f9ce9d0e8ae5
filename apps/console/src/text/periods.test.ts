import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describePeriod, parsePeriod } from './periods.js';

test.each([
  ['7 years', 'P7Y'],
  [' 1 Year,  6 months ', 'P1Y6M'],
  ['90days', 'P90D'],
  ['6 minutes', 'PT6M'],
  ['p1dt1.5s', 'P1DT1.5S'],
])('%j is %s', (text, period) => expect(parsePeriod(text)).toBe(period));

test.each(['', '90', '6 m', '1.5 years', '1,000 days', '-1 day', '3 days 1 year', 'P', 'PT'])(
  '%j is refused',
  (text) => {
    expect(() => parsePeriod(text)).toThrow('with its unit');
  },
);

test('editing a policy never changes a period that was left alone', () => {
  const units = (letters) =>
    fc.tuple(
      ...[...letters].map((letter) =>
        fc.option(
          fc.nat(999).map((n) => n + letter),
          { nil: '', freq: 2 },
        ),
      ),
    );
  fc.assert(
    fc.property(units('YMWD'), units('HMS'), (date, time) => {
      const period = `P${date.join('')}T${time.join('')}`.replace(/T$/, '');
      fc.pre(period !== 'P');
      expect(describePeriod(period)).toMatch(/^\d+ [a-z]/);
      expect(parsePeriod(describePeriod(period))).toBe(period);
    }),
  );
});
