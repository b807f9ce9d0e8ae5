export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [name: string]: Json | undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

// eslint-disable-next-line no-control-regex -- these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;

/** A text as canonical JSON writes it between its quotes. */
export function escapeText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

/** RFC 8785 canonical JSON. Members that are `undefined` are left out; any other value that JSON lacks throws. */
export function canonicalize(value: unknown): string {
  if (typeof value === 'string') return `"${escapeText(value)}"`;
  if (Array.isArray(value)) {
    let items = '';
    for (const item of value) items += items ? `,${canonicalize(item)}` : canonicalize(item);
    return `[${items}]`;
  }
  if (isObject(value)) return canonicalMembers(value, Object.keys(value));
  if (value === null || typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value))) {
    return String(value);
  }
  throw new TypeError('The value has no JSON form');
}

/** In place, as canonical JSON has them. `sort` has a fixed cost that outweighs sorting the few that most objects have. */
export function sortNames(names: string[]): string[] {
  if (names.length > 16) return names.sort();
  for (let next = 1; next < names.length; next++) {
    const name = names[next] as string;
    let place = next;
    for (; place > 0 && (names[place - 1] as string) > name; place--) names[place] = names[place - 1] as string;
    names[place] = name;
  }
  return names;
}

const MAX_REMEMBERED = { names: 1000, length: 40 };
const labels = new Map<string, string>();

/** What stands before a member's value. Few names differ, so each is written once. */
function labelOf(name: string): string {
  let label = labels.get(name);
  if (label === undefined) {
    label = ['"', escapeText(name), '":'].join('');
    if (labels.size >= MAX_REMEMBERED.names) labels.clear();
    if (name.length <= MAX_REMEMBERED.length) labels.set(name, label);
  }
  return label;
}

/** The canonical JSON of an object that has just these members. It reorders `names`. */
export function canonicalMembers(object: JsonObject, names: string[]): string {
  let members = '';
  for (const name of sortNames(names)) {
    const member = object[name];
    if (member !== undefined) members += (members ? ',' : '{') + labelOf(name) + canonicalize(member);
  }
  return members ? `${members}}` : '{}';
}
