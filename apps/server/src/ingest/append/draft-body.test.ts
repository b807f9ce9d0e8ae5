import { expect, test } from 'vitest';
import { drafterFor } from '../../log/pure.js';
import { runInPlace } from '../../platform/threads/task.js';
import { draftBody } from './draft-body.js';

test("a batch is refused for its patterns' work, and one event is not", () => {
  const redaction = JSON.stringify({ defaults: true, rules: [{ pattern: 'b+', action: 'mask' }] });
  const terms = { log: 'log', redaction, keys: { fingerprint: '01', pseudonym: '02' } };
  // Each step counts ten million times over, as the real number would take seconds.
  const drafter = drafterFor(terms);
  const draft = drafter.draft.bind(drafter);
  drafter.draft = (...given) => {
    const before = drafter.steps;
    const drafted = draft(...given);
    drafter.steps += 1e7 * (drafter.steps - before);
    return drafted;
  };
  const run = (events) =>
    runInPlace(draftBody, {
      bytes: Buffer.from(JSON.stringify(events)),
      format: 'json',
      receivedAt: '2026-01-01T00:00:00Z',
      terms,
    });
  const event = { action: 'a', message: 'abba '.repeat(20) };
  expect(run([event])[0].drafts).toHaveLength(1);
  expect(() => run([event, event])).toThrow('400 million steps');
});

test.each([
  ['an array', 'json', (events) => JSON.stringify(events)],
  [
    'an array with blanks about its end',
    'json',
    (events) => `${JSON.stringify(events).slice(0, -1)}${' '.repeat(1e5)}]${'\n'.repeat(1e5)}`,
  ],
  ['lines far apart', 'ndjson', (events) => events.map((each) => JSON.stringify(each)).join('\n'.repeat(1000))],
  ['an indented array', 'json', (events) => JSON.stringify(events, null, 10)],
  [
    'lines with escapes',
    'ndjson',
    (events) => events.map((each) => JSON.stringify(each).replaceAll('é', '\\u00e9')).join('\n'),
  ],
])('the work still to come in %s is foreseen from its text as it was sent', (log, format, write) => {
  const redaction = JSON.stringify({ defaults: false, rules: [{ key: 'a', action: 'hash' }] });
  const terms = { log, redaction, keys: { fingerprint: '01', pseudonym: '02' } };
  const drafter = drafterFor(terms);
  const draft = drafter.draft.bind(drafter);
  drafter.draft = (...given) => ((drafter.steps += 10_000_000), draft(...given));
  const run = (count) => {
    const bytes = Buffer.from(write(Array(count).fill({ action: 'a', metadata: Array(50).fill('é') })));
    return runInPlace(draftBody, { bytes, format, receivedAt: '2026-01-01T00:00:00Z', terms });
  };
  expect(() => run(42)).toThrow('400 million steps');
  expect(drafter.steps).toBe(20_000_000);
  expect(run(39)[0].drafts).toHaveLength(39);
});
