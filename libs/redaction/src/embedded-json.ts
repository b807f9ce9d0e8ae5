import type { Json } from './policy.js';

// While the document is parsed, each number that would not be written back the same is a string with this mark.
const MARK = '\uf8ff#';
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MARKED_NUMBER = /"\uf8ff#(-?\d[\d.eE+-]*)"/g;

export function isMarkedNumber(text: string): boolean {
  return text.startsWith(MARK) && /^-?\d[\d.eE+-]*$/.test(text.slice(MARK.length));
}

export function unmark(text: string): string {
  return isMarkedNumber(text) ? text.slice(MARK.length) : text;
}

/** The object or array that a string holds, if it holds one. */
export function parseEmbedded(text: string): Json | undefined {
  const first = text[0] ?? 'x';
  if (first > ' ' && first !== '{' && first !== '[') return undefined;
  if (!/^\s*[[{]\s*["[{]/.test(text) || !/[\]}]/.test(text.trimEnd().slice(-1))) return undefined;
  const mark = (token: string) =>
    token.startsWith('"') || String(Number(token)) === token ? token : `"${MARK}${token}"`;
  try {
    const plain = JSON.parse(text) as Json;
    const marked = text.replace(STRING_OR_NUMBER, mark);
    return marked.length === text.length ? plain : (JSON.parse(marked) as Json);
  } catch {
    return undefined;
  }
}

/** Writes back a value from `parseEmbedded`, with its numbers spelled as they were. */
export function stringifyEmbedded(value: Json): string {
  return JSON.stringify(value).replace(MARKED_NUMBER, '$1');
}

/** Whether the text has members that parsing dropped for a later one of the same name. Nothing has looked into those. */
export function hasShadowedMembers(text: string, parsed: Json): boolean {
  const countTokens = (json: string) => json.match(STRING_OR_NUMBER)?.length ?? 0;
  return countTokens(text) !== countTokens(JSON.stringify(parsed));
}
