import { sha256 } from '#sha256';
import { canonicalize, canonicalMembers, type JsonObject } from './canonical.js';

export const FORMAT_VERSION = 1;
export const ZERO_HASH = '0'.repeat(64);

/** Every part, in the order in which canonical JSON lists them. */
export const PARTS = ['actor', 'changes', 'context', 'core', 'message', 'metadata', 'targets'] as const;
export const HIDEABLE_PARTS = ['actor', 'changes', 'context', 'message', 'metadata', 'targets'] as const;

export type Part = (typeof PARTS)[number];
export type HideablePart = (typeof HIDEABLE_PARTS)[number];
export type ByPart = Partial<Record<Part, string>>;

/** An entry as the API and bundles give it. */
export interface Entry<Event = JsonObject> {
  seq: number;
  recordedAt: string;
  prevHash: string;
  hash: string;
  event: Event;
  salts: ByPart;
  hidden?: ByPart;
}

/** An entry with each visible part as the exact text that was hashed. */
export interface CutEntry extends Omit<Entry, 'event'> {
  texts: ByPart;
}

export function isHash(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{64}$/.test(value);
}

export function isHideablePart(name: unknown): name is HideablePart {
  return HIDEABLE_PARTS.includes(name as HideablePart);
}

export function hiddenParts(entry: Pick<Entry, 'hidden'>): HideablePart[] {
  const { hidden } = entry;
  return hidden ? HIDEABLE_PARTS.filter((part) => hidden[part] !== undefined) : [];
}

/**
 * Canonical JSON has nothing to trim. But V8 holds a text that was built in pieces as a tree, which each use would walk
 * again, until something such as this needs it whole.
 */
const inOnePiece = (json: string) => json.trimEnd();

export function cutIntoParts(event: object): ByPart {
  const texts: ByPart = {};
  const coreNames: string[] = [];
  for (const name of Object.keys(event)) {
    const value = (event as JsonObject)[name];
    if (!isHideablePart(name)) coreNames.push(name);
    else if (value !== undefined) texts[name] = inOnePiece(canonicalize(value));
  }
  texts.core = inOnePiece(canonicalMembers(event as JsonObject, coreNames));
  return texts;
}

/** The canonical JSON of a header's `digests`: all that an entry's hash needs of its content. */
export function digestParts({ texts, salts, hidden }: Pick<CutEntry, 'texts' | 'salts' | 'hidden'>): string {
  const members: string[] = [];
  for (const part of PARTS) {
    const text = texts[part];
    const digest = text === undefined ? hidden?.[part] : sha256((salts[part] ?? '') + text);
    if (digest !== undefined) members.push(`"${part}":"${digest}"`);
  }
  return `{${members.join(',')}}`;
}

/** The hash of an entry, from `digestParts` of its content and its place in the log. */
export function hashHeader(
  digests: string,
  log: string,
  place: Pick<Entry, 'seq' | 'recordedAt' | 'prevHash'>,
): string {
  return sha256(
    `\0{"digests":${digests},"log":${canonicalize(log)},"prevHash":"${place.prevHash}",` +
      `"recordedAt":"${place.recordedAt}","seq":${place.seq},"v":${FORMAT_VERSION}}`,
  );
}

/** The same entry with `parts` reduced to their digests. Its hash does not change. */
export function hideParts<T extends CutEntry>(entry: T, parts: readonly HideablePart[]): T {
  if (parts.length === 0) return entry;
  const texts: ByPart = {};
  const salts: ByPart = {};
  const hidden = { ...entry.hidden };
  for (const part of PARTS) {
    const text = entry.texts[part];
    if (text === undefined) continue;
    const salt = entry.salts[part] ?? '';
    if (part !== 'core' && parts.includes(part)) hidden[part] = sha256(salt + text);
    else [texts[part], salts[part]] = [text, salt];
  }
  return { ...entry, texts, salts, hidden: Object.keys(hidden).length > 0 ? hidden : undefined };
}
