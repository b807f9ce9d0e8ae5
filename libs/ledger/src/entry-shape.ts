import { isObject, type JsonObject } from './canonical.js';
import { type CutEntry, cutIntoParts, type Entry, isHash, isHideablePart } from './entry.js';

const ENTRY_MEMBERS = ['seq', 'recordedAt', 'prevHash', 'hash', 'event', 'salts', 'hidden'];

export function isSeq(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 1;
}

export function hasOnly(value: JsonObject, members: readonly string[]): boolean {
  return Object.keys(value).every((name) => members.includes(name));
}

/** Cuts an entry from an untrusted source. Undefined if it holds anything that its hash would not cover. */
export function cutEntry(value: unknown): CutEntry | undefined {
  if (!isObject(value) || !hasOnly(value, ENTRY_MEMBERS)) return undefined;
  const { seq, recordedAt, prevHash, hash, event, salts, hidden } = value;
  if (!isSeq(seq) || !isHash(prevHash) || !isHash(hash) || !isObject(event) || !isObject(salts)) return undefined;
  if (typeof recordedAt !== 'string' || !/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/.test(recordedAt)) return undefined;

  const texts = cutIntoParts(event);
  const visible = Object.keys(texts);
  const isSalt = (salt: unknown) => typeof salt === 'string' && /^[0-9a-f]{32}$/.test(salt);
  if (!hasOnly(salts, visible) || !visible.every((part) => isSalt(salts[part]))) return undefined;

  if (hidden !== undefined) {
    const digests = isObject(hidden) ? Object.entries(hidden) : [];
    const sound = digests.every(([part, digest]) => isHideablePart(part) && !(part in texts) && isHash(digest));
    if (digests.length === 0 || !sound) return undefined;
  }
  return { seq, recordedAt, prevHash, hash, texts, salts, hidden: hidden as Entry['hidden'] };
}
