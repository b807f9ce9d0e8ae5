import { randomFillSync } from 'node:crypto';
import { type AuditEvent, type SentEvent, withDefaults } from '#events';
import { type ByPart, canonicalize, cutIntoParts, digestParts, HIDEABLE_PARTS, PARTS } from '#ledger';
import type { Redactor } from '#redaction';
import { contentText } from '../entries/row-text.js';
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
  /** Its content columns, as text. */
  row: string;
}

/** What it takes to hold and to commit, in bytes of text that would cost the same. Each row has indexes to fill. */
export function weightOf({ row, otherTargets, otherTargetCount }: Draft): number {
  return 1024 + row.length + otherTargets.length + 64 * otherTargetCount;
}

const SALT_LENGTH = 32;
const entropy = Buffer.alloc(4096);
let unusedSalts = '';

function newSalt(): string {
  if (unusedSalts === '') unusedSalts = randomFillSync(entropy).toString('hex');
  const salt = unusedSalts.slice(0, SALT_LENGTH);
  unusedSalts = unusedSalts.slice(SALT_LENGTH);
  return salt;
}

function finishDraft(event: AuditEvent, texts: ByPart, fingerprint: string | null): Draft {
  const salts: ByPart = {};
  let joinedSalts = '';
  for (const part of PARTS) if (texts[part] !== undefined) joinedSalts += salts[part] = newSalt();

  const { columns, otherTargets } = searchColumnsOf(event);
  const {
    core = '',
    actor = null,
    targets = null,
    message = null,
    changes = null,
    context = null,
    metadata = null,
  } = texts;
  const row = contentText(
    Object.assign(columns, {
      fingerprint,
      salts: joinedSalts,
      core,
      actor,
      targets,
      message,
      changes,
      context,
      metadata,
    }),
  );
  return {
    digests: digestParts({ texts, salts }),
    eventId: columns.event_id,
    fingerprint,
    otherTargets: otherTargets.join('\n'),
    otherTargetCount: otherTargets.length,
    row,
  };
}

export function draftRecord(record: ServiceRecord, now: string): Draft {
  const event = withDefaults(record, now);
  return finishDraft(event, cutIntoParts(event), null);
}

/**
 * Redacts an event and drafts it. One with an id gets a fingerprint, by `keyedHash`, of what was sent: before the
 * defaults and redaction, so that neither can make a retry look different.
 */
export function draftEvent(
  sent: SentEvent,
  receivedAt: string,
  redactor: Redactor,
  keyedHash: (text: string) => string,
): Draft {
  const event = redactor.redactEvent(withDefaults(sent, receivedAt));
  const texts = cutIntoParts(event);
  if (sent.id === undefined) return finishDraft(event, texts, null);

  const { action, id, occurredAt, outcome, severity, service, tags } = sent;
  let asSent = canonicalize([action, id, occurredAt, outcome, severity, service, tags].map((each) => each ?? null));
  for (const part of HIDEABLE_PARTS) {
    const value = sent[part];
    asSent += `\n${(value === event[part] ? texts[part] : canonicalize(value)) ?? ''}`;
  }
  return finishDraft(event, texts, keyedHash(asSent));
}
