import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CONTENT_COLUMNS } from '#database/columns';
import { withDefaults } from '#events';
import { canonicalize, cutIntoParts, digestParts, HIDEABLE_PARTS, PARTS } from '#ledger';
import { draftEvent } from './draft.js';

const RECEIVED_AT = '2026-01-01T00:00:00.000Z';
const text = fc.oneof(
  { arbitrary: fc.string({ unit: 'binary', minLength: 1 }), weight: 50 },
  fc.constant('long '.repeat(20_000)),
);
const members = fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary' }));
const party = fc.record({ id: text });
const events = fc.record(
  {
    action: text,
    id: text,
    service: text,
    tags: fc.array(text, { maxLength: 2 }),
    actor: party,
    targets: fc.array(party, { maxLength: 2 }),
    message: text,
    context: members,
    metadata: members,
  },
  { requiredKeys: ['action'] },
);

const redactor = { redactEvent: (event) => (event.message ? { ...event, message: 'redacted' } : event) };
const draftOf = (sent) => draftEvent(sent, RECEIVED_AT, 'log', redactor, (bytes) => Buffer.from(bytes).toString('hex'));

function columnsOf({ row }) {
  let rest = Buffer.from(row);
  const nextField = () => {
    const length = rest.readInt32BE(4);
    const field = length < 0 ? undefined : rest.subarray(8, 8 + length);
    rest = rest.subarray(8 + (field?.length ?? 0));
    return field;
  };
  return Object.fromEntries(Object.keys(CONTENT_COLUMNS).map((name) => [name, nextField()]));
}

test("a draft's parts and digests are those that a verifier makes of the redacted event", () => {
  const seenSalts = [];
  fc.assert(
    fc.property(events, (sent) => {
      const draft = draftOf(sent);
      const columns = columnsOf(draft);
      const texts = cutIntoParts(redactor.redactEvent(withDefaults(sent, RECEIVED_AT)));
      for (const part of PARTS) expect(columns[part]?.toString(), part).toBe(texts[part]);

      const stored = columns.salts.toString('hex').match(/.{32}/g);
      const salts = Object.fromEntries(PARTS.filter((part) => texts[part]).map((part, index) => [part, stored[index]]));
      expect(Object.values(salts)).toEqual(stored);
      expect(draft.digests).toBe(digestParts({ texts, salts }));
      seenSalts.push(...stored);
    }),
  );
  expect(new Set(seenSalts).size).toBe(seenSalts.length);
});

test('the text that is fingerprinted is the one that stored fingerprints were made of', () => {
  fc.assert(
    fc.property(events, (sent) => {
      const { action, id, occurredAt, outcome, severity, service, tags } = sent;
      const lines = [
        `log${JSON.stringify([action, id, occurredAt, outcome, severity, service, tags])}`,
        ...HIDEABLE_PARTS.map((part) => (sent[part] === undefined ? '' : canonicalize(sent[part]))),
      ];
      expect(draftOf(sent).fingerprint).toBe(id === undefined ? null : Buffer.from(lines.join('\n')).toString('hex'));
    }),
  );
});
