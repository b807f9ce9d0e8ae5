import fc from 'fast-check';
import { expect, test } from 'vitest';
import { phraseOf, targetsOf, viewParty } from './event-view.js';
import { asText, visible } from './strangers.js';

const payment = [{ id: 'p', type: 'payment' }];

test.each([
  [{ action: 'payment.approved', targets: payment }, 'approved'],
  [{ action: 'limit.changed', targets: payment }, 'changed limit for'],
  [{ action: 'auth.signed_in' }, 'signed in for'],
  [{ action: 'auth.failed', outcome: 'failure' }, 'failed auth for'],
  [{ action: 'payment.approved', outcome: 'denied', targets: payment }, 'was denied payment.approved on'],
  [{ action: 'payment.approved', outcome: 'failure', targets: payment }, 'failed at payment.approved on'],
  [{ action: 'DeleteBucket' }, 'performed DeleteBucket on'],
])('%j reads as %j', (event, words) => {
  const { verb, action, joint } = phraseOf(event);
  expect([verb, action, joint].filter(Boolean).join(' ')).toBe(words);
});

test('whatever an event holds comes out as strings', () => {
  const any = fc.jsonValue({ maxDepth: 2 });
  const party = fc.oneof(any, fc.record({ id: any, name: any, type: any, toString: any }));
  const events = fc.record({ action: any, outcome: any, actor: party, targets: fc.oneof(any, fc.array(party)) });
  fc.assert(
    fc.property(events, (event) => {
      const texts = [event.actor, ...targetsOf(event)].map(viewParty).flatMap(({ label, type }) => [label, type]);
      for (const text of [...texts, phraseOf(event).verb]) expect(text).toBeTypeOf('string');
    }),
  );
});

test('a value too deep to write out is said to be so', () => {
  expect(asText(JSON.parse('['.repeat(100_000) + ']'.repeat(100_000)), 2)).toContain('too deeply');
});

test('characters that hide or reorder text are spelled out, and other scripts are left alone', () => {
  expect(visible('a\u202eb\u0000c\u200b\r')).toBe('a\\u202eb\\u0000c\\u200b\\u000d');
  expect(visible('שלום\t日本語\n')).toBe('שלום\t日本語\n');
});
