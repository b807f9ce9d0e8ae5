import { EventError } from './errors.js';
import { type Json, LIMITS } from './event.js';
import { InvalidJson } from './json-fault.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const SMALLEST_NORMAL_DOUBLE = 2.2250738585072014e-308;

const opens = (code: number) => code === 0x7b || code === 0x5b;
const closes = (code: number) => code === 0x7d || code === 0x5d;
const isDigit = (code: number) => code >= 0x30 && code <= 0x39;
const isExponent = (code: number) => code === 0x65 || code === 0x45;
const continuesNumber = (code: number) =>
  isDigit(code) || isExponent(code) || code === 0x2e || code === 0x2b || code === 0x2d;

const isBlank = (text: string) => !/[^ \t\r\n]/.test(text);

/** The position of the quote that closes the string opened at `start`. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
  throw InvalidJson.in(text);
}

function significantDigits(literal: string): string {
  const digits = (literal.split(/e/i)[0] as string).replace(/\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}

function fitsDouble(literal: string): boolean {
  const value = Math.abs(Number(literal));
  const digits = significantDigits(literal);
  if (value === Infinity || digits.length > 17) return false;
  if (value < SMALLEST_NORMAL_DOUBLE) return digits === significantDigits(String(value));
  const whole = /^-?(\d+)(?:\.0+)?$/.exec(literal)?.[1];
  return whole === undefined || BigInt(whole) <= 2n ** 53n;
}

/** Matches wherever a number may be long or have an exponent, and now and then inside a string. */
const MAY_BE_INEXACT = /(?:^|[:,[])\s*-?\d(?:[\d.]{13}|[\d.]*e)/i;

function hasMoreBrackets(text: string, most: number): boolean {
  let count = 0;
  for (const bracket of ['{', '['])
    for (let at = text.indexOf(bracket); at !== -1 && count <= most; at = text.indexOf(bracket, at + 1)) count++;
  return count > most;
}

/** Refuses a document that is too deep, and returns it with quotes around each number that a double cannot hold. */
function quoteInexactNumbers(text: string, maxDepth: number): string {
  if (!MAY_BE_INEXACT.test(text) && !hasMoreBrackets(text, maxDepth)) return text;
  let quoted = '';
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (closes(code)) depth--;
    else if (opens(code)) {
      if (++depth > maxDepth) throw EventError.of('invalid_event', `is nested more than ${maxDepth} levels deep`);
    } else if (isDigit(code) || code === 0x2d) {
      const start = at;
      let hasExponent = false;
      while (continuesNumber(text.charCodeAt(at + 1))) if (isExponent(text.charCodeAt(++at))) hasExponent = true;
      if ((at - start >= 15 || hasExponent) && !fitsDouble(text.slice(start, at + 1))) {
        quoted += `${text.slice(copied, start)}"${text.slice(start, at + 1)}"`;
        copied = at + 1;
      }
    }
  }
  return copied === 0 ? text : quoted + text.slice(copied);
}

// An escaped backslash and a whole pair are matched too, so that neither is taken for a lone surrogate.
const SURROGATE_ESCAPE = /\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\ud[89a-f][0-9a-f]{2}/gi;

function replaceLoneSurrogates(text: string): string {
  if (!text.includes('\\u')) return text;
  return text.replace(SURROGATE_ESCAPE, (escape) => (escape.length === 6 ? '\\ufffd' : escape));
}

/**
 * `JSON.parse` that loses no digits: a number that a double cannot hold becomes a string of the digits written, and a
 * lone surrogate becomes U+FFFD. Throws `EventError`, whose message says where and never quotes the text.
 */
export function parseJson(text: string, maxDepth: number = LIMITS.depth): Json {
  const exact = replaceLoneSurrogates(quoteInexactNumbers(text, maxDepth).toWellFormed());
  try {
    // Quoting could turn a malformed number, or one where a name belongs, into valid JSON.
    if (exact.length !== text.length) JSON.parse(text);
    return JSON.parse(exact) as Json;
  } catch {
    throw InvalidJson.in(text);
  }
}

/** The text of each item of a JSON array, unparsed. Throws `EventError` if the array itself is malformed. */
export function* splitJsonArray(text: string): Generator<string> {
  const first = text.indexOf('[') + 1;
  let start = first;
  let depth = 1;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (opens(code)) depth++;
    else if (code === COMMA && depth === 1) {
      yield text.slice(start, at);
      start = at + 1;
    } else if (closes(code) && --depth === 0) {
      if (text[at] !== ']' || !isBlank(text.slice(at + 1))) throw InvalidJson.in(text);
      const last = text.slice(start, at);
      if (start > first || !isBlank(last)) yield last;
      return;
    }
  }
  throw InvalidJson.in(text);
}
