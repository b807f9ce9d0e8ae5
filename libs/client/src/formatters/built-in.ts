import { inspect as inspectValue, type InspectOptions, types } from 'node:util';
import { REDACTED } from '#redaction';
import { isError } from '../values/callbacks.js';
import type { Members } from '../values/objects.js';
import { CIRCULAR, errorMembers } from '../values/to-json.js';
import type { Formatter } from './formatters.js';

// Each leaves alone a value of a kind that it is not for, except `redact`.

const forNumbers =
  (change: (value: number) => number): Formatter =>
  (value) =>
    typeof value === 'number' ? change(value) : value;

const forStrings =
  (change: (value: string) => string): Formatter =>
  (value) =>
    typeof value === 'string' ? change(value) : value;

const DATE_STYLES = {
  iso: (date: Date) => date.toISOString(),
  date: (date: Date) => date.toISOString().slice(0, -14),
  epoch: (date: Date) => date.getTime() / 1000,
  epochMs: (date: Date) => date.getTime(),
};

function date(style: keyof typeof DATE_STYLES | Intl.DateTimeFormat = 'iso'): Formatter {
  if (typeof style === 'string' && !Object.hasOwn(DATE_STYLES, style)) {
    throw new TypeError(
      `A date's style must be one of ${Object.keys(DATE_STYLES).join(', ')}, or an Intl.DateTimeFormat`,
    );
  }
  const write = typeof style === 'string' ? DATE_STYLES[style] : (value: Date) => style.format(value);
  return (value) => (types.isDate(value) && !Number.isNaN(value.getTime()) ? write(value) : value);
}

/** `stack` is whether to keep stacks, or how many frames of each. */
function error({ stack = true }: { stack?: boolean | number } = {}): Formatter {
  const shorten = (text: unknown) => {
    if (stack === false || typeof text !== 'string') return undefined;
    let frames = stack === true ? Infinity : stack;
    return text
      .split('\n')
      .filter((line) => !/^\s+at /.test(line) || frames-- > 0)
      .join('\n');
  };
  const describe = (value: unknown, outer: unknown[]): unknown => {
    if (!isError(value)) return value;
    if (outer.includes(value)) return CIRCULAR;
    const members = errorMembers(value);
    const inner = (other: unknown) => describe(other, [...outer, value]);
    const errors = Array.isArray(members.errors) ? members.errors.map(inner) : members.errors;
    return { ...members, stack: shorten(members.stack), cause: inner(members.cause), errors };
  };
  return (value) => describe(value, []);
}

/** Stands `{ class, id }` for a record. */
function id(member = 'id'): Formatter {
  const identify = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(identify);
    if (typeof value !== 'object' || value === null) return value;
    return { class: (value.constructor as { name: string } | undefined)?.name, id: (value as Members)[member] };
  };
  return identify;
}

function inspect(options?: InspectOptions): Formatter {
  return (value) => inspectValue(value, { breakLength: Infinity, ...options });
}

function round(decimals = 3): Formatter {
  return forNumbers((value) => Number(value.toFixed(decimals)));
}

function multiply(factor: number, decimals?: number): Formatter {
  // Fifteen digits drop the noise of binary fractions: 1.005 * 1000 is 1005.
  return forNumbers((value) =>
    Number(decimals === undefined ? (value * factor).toPrecision(15) : (value * factor).toFixed(decimals)),
  );
}

/** Hides a value. `keep` shows the last characters of a string or number, if at least as many stay hidden. */
function redact({ keep = 0 }: { keep?: number } = {}): Formatter {
  return (value) => {
    const characters = typeof value === 'string' || typeof value === 'number' ? Array.from(String(value)) : [];
    if (keep <= 0 || characters.length < 2 * keep) return REDACTED;
    return '*'.repeat(characters.length - keep) + characters.slice(-keep).join('');
  };
}

function strip(): Formatter {
  return forStrings((value) => value.trim());
}

/** To at most `length` characters, of which the last is then an ellipsis. */
function truncate(length = 32): Formatter {
  if (!Number.isInteger(length) || length < 1) throw new TypeError('The length must be a whole number above 0');
  return forStrings((value) => {
    const characters = Array.from(value.slice(0, 2 * length + 1));
    return characters.length <= length ? value : `${characters.slice(0, length - 1).join('')}…`;
  });
}

/** The built-in formatters. */
export const format = { date, error, id, inspect, multiply, redact, round, strip, truncate };
