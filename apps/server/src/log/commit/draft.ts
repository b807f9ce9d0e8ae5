import { hash, randomFillSync } from 'node:crypto';
import { type AuditEvent, type SentEvent, withDefaults } from '#events';
import { HIDEABLE_PARTS, type HideablePart, isHideablePart, type JsonObject, PARTS } from '#ledger';
import type { Redactor } from '#redaction';
import { ByteWriter } from '../entries/byte-writer.js';
import { contentFields } from '../entries/entry-record.js';
import { searchColumnsOf } from '../entries/search-columns.js';
import type { ServiceRecord } from '../entries/service-record.js';

/** An event cut, salted and digested: all the work that does not depend on its place in the log. */
export interface Draft {
  digests: string;
  /** The search key of its id. */
  eventId: string | null;
  fingerprint: string | null;
  /** The search keys of its second and later targets, as lines. */
  otherTargets: string;
  otherTargetCount: number;
  /** Its content columns. */
  row: Uint8Array;
}

/** What it takes to hold and to commit, in bytes of text that would cost the same. Each row has indexes to fill. */
export function weightOf({ row, otherTargets, otherTargetCount }: Draft): number {
  return 1024 + row.length + otherTargets.length + 64 * otherTargetCount;
}

/** An event's parts as `cutIntoParts` and `digestParts` would give them, but in bytes. They last until the next is cut. */
interface Cut {
  texts: Record<HideablePart, Uint8Array | null> & { core: Uint8Array };
  salts: Uint8Array;
  digests: string;
}

const SALT_BYTES = 16;
const NEWLINE = 0x0a;
const NO_BYTES = new Uint8Array();
const entropy = Buffer.alloc(2 ** 14);
let usedEntropy = entropy.length;
const out = new ByteWriter(2 ** 16);

function cut(event: AuditEvent): Cut {
  if (usedEntropy + SALT_BYTES * PARTS.length > entropy.length) {
    randomFillSync(entropy);
    usedEntropy = 0;
  }
  const firstSalt = usedEntropy;
  const texts: Cut['texts'] = {
    actor: null,
    changes: null,
    context: null,
    core: NO_BYTES,
    message: null,
    metadata: null,
    targets: null,
  };
  const digests: string[] = [];
  out.clear();
  for (const part of PARTS) {
    if (part !== 'core' && event[part] === undefined) continue;
    const start = out.length;
    out.toHex(entropy, usedEntropy, (usedEntropy += SALT_BYTES));
    if (part !== 'core') out.json(event[part]);
    else
      out.jsonMembers(
        event as unknown as JsonObject,
        Object.keys(event).filter((name) => !isHideablePart(name)),
      );
    digests.push(`"${part}":"${hash('sha256', out.since(start))}"`);
    texts[part] = out.since(start + 2 * SALT_BYTES);
  }
  return { texts, salts: entropy.subarray(firstSalt, usedEntropy), digests: `{${digests.join(',')}}` };
}

function finishDraft(event: AuditEvent, { texts, salts, digests }: Cut, fingerprint: string | null): Draft {
  const { columns, otherTargets } = searchColumnsOf(event);
  return {
    digests,
    eventId: columns.event_id,
    fingerprint,
    otherTargets: otherTargets.join('\n'),
    otherTargetCount: otherTargets.length,
    row: contentFields(Object.assign(columns, texts, { fingerprint, salts })),
  };
}

export function draftRecord(record: ServiceRecord, now: string): Draft {
  const event = withDefaults(record, now);
  return finishDraft(event, cut(event), null);
}

/**
 * Redacts an event and drafts it. One with an id gets a fingerprint, by `keyedHash`, of its log's id and what was sent:
 * before the defaults and redaction, so that neither can make a retry look different.
 */
export function draftEvent(
  sent: SentEvent,
  receivedAt: string,
  log: string,
  redactor: Redactor,
  keyedHash: (bytes: Uint8Array) => string,
): Draft {
  const event = redactor.redactEvent(withDefaults(sent, receivedAt));
  const parts = cut(event);
  if (sent.id === undefined) return finishDraft(event, parts, null);

  const start = out.length;
  const { action, id, occurredAt, outcome, severity, service, tags } = sent;
  out.text(log);
  out.json([action, id, occurredAt, outcome, severity, service, tags].map((each) => each ?? null));
  for (const part of HIDEABLE_PARTS) {
    const [value, text] = [sent[part], parts.texts[part]];
    out.byte(NEWLINE);
    if (value !== event[part]) out.json(value);
    else if (text) out.copy(text);
  }
  return finishDraft(event, parts, keyedHash(out.since(start)));
}
