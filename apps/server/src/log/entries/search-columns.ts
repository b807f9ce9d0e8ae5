import type { CONTENT_COLUMNS, RowOf } from '#database';
import { type AuditEvent, epochNanoseconds, idText, targetIds } from '#events';
import { escapeText, type Part, type Range, sha256 } from '#ledger';

/** What search knows of an entry. All of it follows from the hashed content, and verification checks that it does. */
export type SearchColumns = Omit<RowOf<typeof CONTENT_COLUMNS>, Part | 'fingerprint' | 'salts'>;

/** The time index and summaries are kept for each block of this many entries, so that a search maps to ranges of `seq`. */
export const BLOCK_SIZE = 4096;

/** An index entry may have about 2,700 bytes, and the longest id has 2,048. */
const MAX_KEY_BYTES = 2048;
const [FIRST_NS, LAST_NS] = [1n - 2n ** 63n, 2n ** 63n - 2n];

export function blockOf(seq: number): number {
  return Math.floor(seq / BLOCK_SIZE);
}

export function rangeOfBlock(block: number): Range {
  return [block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE - 1];
}

/**
 * A text as search columns hold it: with JSON's escapes, since Postgres's `text` has no NUL and rows travel delimited
 * by control characters. A prefix stays a prefix. Different texts have different keys, but for a text that `isShortened`.
 */
export function searchKey(text: string): string {
  const key = escapeText(text);
  if (key.length * 3 <= MAX_KEY_BYTES || Buffer.byteLength(key) <= MAX_KEY_BYTES) return key;
  return `${searchKey(text.slice(0, 256).toWellFormed())}…${sha256(text)}`;
}

/** Whether a text may be the key of a very long one, as counts give it. Looked for in a column, it finds that one too. */
export function isShortened(text: string): boolean {
  return /…[0-9a-f]{64}$/.test(text);
}

export function fromSearchKey(key: string): string {
  try {
    return JSON.parse(`"${key}"`) as string;
  } catch {
    return key;
  }
}

/** A tag as it appears in the `tags` column. */
export function tagKey(tag: string): string {
  return `\t${searchKey(tag)}\t`;
}

/** Nanoseconds within 64 bits, which span 1677 to 2262. A time beyond those has the key of the nearer end. */
export function timeKey(time: string): string {
  const nanoseconds = epochNanoseconds(time);
  return String(nanoseconds > LAST_NS ? LAST_NS : nanoseconds < FIRST_NS ? FIRST_NS : nanoseconds);
}

export function isSharedTimeKey(key: string): boolean {
  return [FIRST_NS, LAST_NS].includes(BigInt(key));
}

export function epochMilliseconds(timeKey: string): number {
  return Number(BigInt(timeKey) / 1_000_000n);
}

export function optionalKey(value: unknown): string | null {
  const text = idText(value);
  return text === undefined ? null : searchKey(text);
}

export function searchColumnsOf(event: AuditEvent): { columns: SearchColumns; otherTargets: string[] } {
  const targets = targetIds(event).map(searchKey);
  const columns = {
    occurred_ns: timeKey(event.occurredAt),
    event_id: optionalKey(event.id),
    action: searchKey(event.action),
    severity: event.severity,
    outcome: event.outcome ?? null,
    service: optionalKey(event.service),
    tags: event.tags?.length ? event.tags.map(tagKey).join('') : null,
    actor_id: optionalKey(event.actor?.id),
    target_id: targets[0] ?? null,
    request_id: optionalKey(event.context?.requestId),
    trace_id: optionalKey(event.context?.traceId),
  };
  return { columns, otherTargets: targets.length > 1 ? [...new Set(targets)].slice(1) : [] };
}
