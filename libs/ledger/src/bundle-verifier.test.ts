// The bundles here are built from docs/format.md with node:crypto, sharing nothing with the service's writer.
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { canonicalize } from './canonical.js';
import { describeBundle, verifyBundle, verifyEntryProof } from './verify.js';

const LOG = 'a-log';
const AT = '2026-09-01T08:00:00.000Z';
const sha = (data, encoding = 'hex') => createHash('sha256').update(data).digest(encoding);

function newSigner() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const jwk = publicKey.export({ format: 'jwk' });
  const kid = sha(canonicalize(jwk), 'base64url');
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const statement = (type, claims) => {
    const signed = `${encode({ alg: 'EdDSA', kid, typ: `tallystick-${type}` })}.${encode({ v: 1, log: LOG, issuedAt: AT, ...claims })}`;
    return `${signed}.${sign(null, Buffer.from(signed), privateKey).toString('base64url')}`;
  };
  return { keys: { keys: [jwk] }, statement };
}
const { keys, statement } = newSigner();
const stranger = newSigner();

function chain(events, recordedAt = () => AT) {
  let prevHash = '0'.repeat(64);
  return events.map((event, index) => {
    const { actor, message, ...core } = event;
    const parts = Object.entries({ actor, message, core }).filter(([, value]) => value !== undefined);
    const salts = Object.fromEntries(parts.map(([part]) => [part, sha(part + index).slice(0, 32)]));
    const digests = Object.fromEntries(parts.map(([part, value]) => [part, sha(salts[part] + canonicalize(value))]));
    const place = { seq: index + 1, recordedAt: recordedAt(index), prevHash };
    prevHash = sha(`\0${canonicalize({ ...place, digests, log: LOG, v: 1 })}`);
    return { type: 'entry', ...place, hash: prevHash, event, salts };
  });
}

function rootOf(entries) {
  if (entries.length === 1) return entries[0].hash;
  const k = 2 ** Math.ceil(Math.log2(entries.length) - 1);
  return sha(Buffer.from(`01${rootOf(entries.slice(0, k))}${rootOf(entries.slice(k))}`, 'hex'));
}
const checkpointOf = (entries, signer = statement) =>
  signer('checkpoint', { size: entries.length, root: rootOf(entries), head: entries.at(-1).hash });
const span = (entries, from, to) => ({ type: 'span', from, to, hash: rootOf(entries.slice(from - 1, to)) });

function hide(entry, part) {
  const [{ [part]: value, ...event }, { [part]: salt, ...salts }] = [entry.event, entry.salts];
  return { ...entry, event, salts, hidden: { [part]: sha(salt + canonicalize(value)) } };
}

function bundleLines(entries, body = entries, manifest = {}) {
  const shown = body.filter(({ type }) => type === 'entry');
  const digest = sha(shown.map(({ hash, hidden = {} }) => `${hash}:${Object.keys(hidden).sort()}\n`).join(''));
  const claims = {
    size: entries.length,
    root: rootOf(entries),
    entries: shown.length,
    digest,
    complete: true,
    withheld: [],
    ...manifest,
  };
  return [
    { type: 'header', v: 1, log: LOG, checkpoint: checkpointOf(entries) },
    ...body,
    { type: 'manifest', jws: statement('manifest', claims) },
  ].map(canonicalize);
}

const events = Array.from({ length: 6 }, (_, n) => ({
  action: 'a',
  n,
  actor: { id: `ü-${n}` },
  message: 'hello \ufffd',
}));
const entries = chain(events);
const withRecord = (action, warrant) => chain([...events, { action, warrant }]);
const check = (lines, checkpoints = []) => verifyBundle(lines.join('\n'), { keys, checkpoints });
const findingsOf = async (...args) => {
  const { verdict, problems } = await check(...args);
  return [verdict, ...problems.map(({ kind, seq }) => (seq ? `${kind} ${seq}` : kind))];
};

describe('an intact bundle', () => {
  test('passes in any chunks, with a byte-order mark, CRLF and blank lines', async () => {
    const bytes = Buffer.from(`\ufeff${bundleLines(entries).join('\r\n\r\n')}\r\n`);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 700 }), async (size) => {
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
          bytes.subarray(n * size, (n + 1) * size),
        );
        expect(await verifyBundle(chunks, { keys })).toMatchObject({ ok: true, size: 6, checked: 6 });
      }),
      { numRuns: 20, examples: [[1]] },
    );
  });

  test('never passes with any one byte changed', async () => {
    const bytes = Buffer.from(bundleLines(entries).join('\n'));
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.nat(bytes.length - 1)), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
        expect((await verifyBundle(bytes.with(at, bytes[at] ^ flip), { keys })).ok).toBe(false);
      }),
      { numRuns: 500, examples: [[bytes.indexOf('\ufffd'), 0x1f]] },
    );
  });

  test('never passes with a line dropped, repeated or moved', async () => {
    const lines = bundleLines(entries);
    for (const [at, line] of lines.entries()) {
      const moved = lines.toSpliced(at, 1).toSpliced((at + 1) % lines.length, 0, line);
      for (const changed of [lines.toSpliced(at, 1), lines.toSpliced(at, 0, line), moved]) {
        expect((await check(changed)).verdict).toBe('not_intact');
      }
    }
  });
});

describe('a changed entry', () => {
  test('is reported once', async () => {
    expect(await findingsOf(bundleLines(entries).map((line) => line.replace('ü-2', 'ü-9')))).toEqual([
      'not_intact',
      'altered 3',
    ]);
  });

  test.each([
    ['a duplicate name', (line) => line.replace('{"action":"a"', '{"action":"b","action":"a"')],
    ['an extra digit', (line) => line.replace('"n":2', '"n":2.00000000000000000001')],
    ['an extra member', (line) => line.replace('"prevHash"', '"note":1,"prevHash"')],
    ['a spare salt', (line) => line.replace('"core":', `"context":"${'0'.repeat(32)}","core":`)],
    [
      'a part both shown and hidden',
      (line) => line.replace('"prevHash"', `"hidden":{"actor":"${'0'.repeat(64)}"},"prevHash"`),
    ],
    ['an empty hidden', (line) => line.replace('"prevHash"', '"hidden":{},"prevHash"')],
    ['a salt that takes in the start of its value', (line) => line.replace(/("core":"\w+)"/, '$1{"')],
  ])('with %s is refused', async (_name, change) => {
    const lines = bundleLines(entries);
    expect(await findingsOf(lines.with(3, change(lines[3])))).toEqual(['not_intact', 'malformed 3']);
  });

  test('dated before the one before it is caught, even under a good signature', async () => {
    const backdated = chain(events, (index) => (index === 3 ? '2020-01-01T00:00:00.000Z' : AT));
    expect(await findingsOf(bundleLines(backdated))).toEqual(['not_intact', 'time_reversed 4']);
  });

  test('many times over gives a capped list', async () => {
    const many = chain(Array.from({ length: 150 }, () => events[0]));
    const report = await check(bundleLines(many).map((line) => line.replace('hello', 'bye')));
    expect([report.problems.length, report.moreProblems]).toEqual([100, true]);
  });
});

describe('removal', () => {
  const purge = { kind: 'purge', ranges: [[3, 4]] };
  const erase = { kind: 'erase', ranges: [[2, 2]], parts: ['actor'] };
  const purged = (log) => bundleLines(log, log.toSpliced(2, 2, span(log, 3, 4)));
  const erased = (log, manifest) => bundleLines(log, log.with(1, hide(log[1], 'actor')), manifest);

  test.each([
    ['its warrant', 'tallystick.purged', statement('warrant', purge), ['intact']],
    [
      'a warrant for less',
      'tallystick.purged',
      statement('warrant', { ...purge, ranges: [[3, 3]] }),
      ['not_intact', 'missing 4'],
    ],
    ['a warrant in an ordinary event', 'other', statement('warrant', purge), ['not_intact', 'missing 3']],
    [
      "another log's warrant",
      'tallystick.purged',
      statement('warrant', { ...purge, log: 'b' }),
      ['not_intact', 'wrong_log 7', 'missing 3'],
    ],
    [
      'an erase warrant',
      'tallystick.purged',
      statement('warrant', { ...erase, ranges: [[3, 4]] }),
      ['not_intact', 'bad_statement 7', 'missing 3'],
    ],
    [
      'a checkpoint for a warrant',
      'tallystick.purged',
      statement('checkpoint', purge),
      ['not_intact', 'bad_statement 7', 'missing 3'],
    ],
    [
      'a warrant by an unknown key',
      'tallystick.purged',
      stranger.statement('warrant', purge),
      ['could_not_check', 'unknown_key 7'],
    ],
  ])('a span with %s', async (_name, action, warrant, expected) => {
    expect(await findingsOf(purged(withRecord(action, warrant)))).toEqual(expected);
  });

  test('a hidden part needs a warrant for that part, or to be withheld', async () => {
    const under = (claims) => withRecord('tallystick.erased', statement('warrant', claims));
    expect(await findingsOf(erased(under(erase)))).toEqual(['intact']);
    expect(await findingsOf(erased(entries, { withheld: ['actor'] }))).toEqual(['intact']);
    expect(await findingsOf(erased(under({ ...erase, parts: ['message'] })))).toEqual([
      'not_intact',
      'hidden_without_warrant 2',
    ]);
  });

  test('whoever holds a filtered bundle cannot leave out more, and its verdict says whose word it rests on', async () => {
    const body = entries.toSpliced(2, 2, span(entries, 3, 4));
    const lines = bundleLines(entries, body, { complete: false, filter: { actor: 'x' } });
    expect(describeBundle(await check(lines)).join(' ')).toContain("only the service's word");
    expect(await findingsOf(lines.with(1, canonicalize(span(entries, 1, 1))))).toEqual([
      'not_intact',
      'manifest_mismatch',
    ]);
  });

  test('a saved checkpoint inside a span cannot be checked', async () => {
    const log = withRecord('tallystick.purged', statement('warrant', purge));
    expect(await findingsOf(purged(log), [checkpointOf(log.slice(0, 3))])).toEqual([
      'could_not_check',
      'checkpoint_inside_span',
    ]);
    expect(await findingsOf(purged(log), [checkpointOf(log.slice(0, 4)), checkpointOf(log.slice(0, 2))])).toEqual([
      'intact',
    ]);
  });
});

describe('trust', () => {
  test('a saved checkpoint catches a log that was rewritten or shortened by someone with the keys', async () => {
    const saved = [checkpointOf(entries.slice(0, 5))];
    expect(await findingsOf(bundleLines(chain(events.with(1, events[0]))), saved)).toEqual([
      'not_intact',
      'checkpoint_mismatch',
    ]);
    expect(await findingsOf(bundleLines(entries.slice(0, 3)), saved)).toEqual(['not_intact', 'truncated 4']);
  });

  test('an unknown key or version is never a pass', async () => {
    const lines = bundleLines(entries);
    expect((await verifyBundle(lines.join('\n'), { keys: stranger.keys })).verdict).toBe('could_not_check');
    expect(await findingsOf(lines.with(0, lines[0].replace('"v":1', '"v":2')))).toEqual([
      'could_not_check',
      'unknown_version',
    ]);
    expect(await findingsOf(lines, [statement('checkpoint', { v: 2 })])).toEqual([
      'could_not_check',
      'unknown_version',
    ]);
  });

  test('an empty file is not intact', async () => {
    expect(await findingsOf([])).toEqual(['not_intact', 'malformed']);
  });

  test("an entry's proof holds for its content alone", async () => {
    const { type, ...entry } = entries[1];
    const proof = {
      seq: 2,
      hash: entry.hash,
      size: 2,
      proof: [entries[0].hash],
      checkpoint: checkpointOf(entries.slice(0, 2)),
    };
    expect(await verifyEntryProof(proof, keys, entry)).toBe(true);
    expect(await verifyEntryProof(proof, keys, { ...entry, event: { ...entry.event, n: 9 } })).toBe(false);
    await expect(verifyEntryProof(proof, stranger.keys, entry)).rejects.toMatchObject({ code: 'unknown_key' });
  });
});
