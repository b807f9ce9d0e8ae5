import { isObject } from '#ledger';

/** Control characters but for tab and line feed, and those that reorder or hide the text around them. */
const INVISIBLE = /[^\P{Cc}\t\n]|[\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/gu;

/** Spells out characters that could make one id look like another. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Any value as text: a string as it is, and anything else as JSON. */
export function asText(value: unknown, indent?: number): string {
  if (value === undefined) return '';
  try {
    return visible(typeof value === 'string' ? value : JSON.stringify(value, null, indent));
  } catch {
    return '(nested too deeply to show)';
  }
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** A member of what may or may not be an object. */
export function memberOf(value: unknown, name: string): unknown {
  return isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** A value that a filter can follow. */
export function idOf(value: unknown): string | undefined {
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : undefined;
}
