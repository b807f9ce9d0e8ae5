import ipaddr from 'ipaddr.js';
import { REDACTED, type Rule } from './policy.js';

export type Scalar = string | number | boolean;

/** Gives equal texts equal pseudonyms. */
export type Hasher = (text: string) => string;

const DEFAULT_LENGTH = 32;
const DEFAULT_DECIMALS = 2;

/** Stars out all but the last four characters, and all of a value that has no more than four. */
function mask(text: string): string {
  const characters = Array.from(text);
  if (characters.length <= 4) return '*'.repeat(characters.length);
  return '*'.repeat(characters.length - 4) + characters.slice(-4).join('');
}

function networkOf(text: string): string {
  const bare = text
    .trim()
    .replace(/\/\d+$/, '')
    .replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  if (!ipaddr.IPv4.isValidFourPartDecimal(bare) && !ipaddr.IPv6.isValid(bare)) return REDACTED;
  const address = ipaddr.process(bare);
  const bits = address.kind() === 'ipv4' ? 24 : 48;
  const bytes = address.toByteArray().map((byte, index) => (index < bits / 8 ? byte : 0));
  return `${ipaddr.fromByteArray(bytes).toString()}/${bits}`;
}

function round(value: Scalar, decimals: number): Scalar {
  const rounded = (number: number) => Number(number.toFixed(decimals));
  if (typeof value === 'number') return rounded(value);
  // Anything else, such as a decimal comma or minutes and seconds, could keep its precision through rounding.
  const isDecimalDegrees = (coordinate: string) => /^[-+]?\d{1,3}\.\d+$/.test(coordinate);
  const text = String(value).trim();
  if (!text.split(/[,; ]+/).every(isDecimalDegrees)) return REDACTED;
  return text.replace(/\d+\.\d+/g, (digits) => String(rounded(Number(digits))));
}

/** A value that the action cannot read (`network` on a host name) is replaced, never let through. */
export function applyAction(rule: Rule, value: Scalar, hash: Hasher | undefined): Scalar {
  const text = String(value);
  switch (rule.action) {
    case 'keep':
      return value;
    case 'remove':
      return '';
    case 'replace':
      return REDACTED;
    case 'mask':
      return text === REDACTED ? text : mask(text);
    case 'hash':
      return hash && text !== REDACTED ? hash(text) : REDACTED;
    case 'truncate': {
      const length = rule.length ?? DEFAULT_LENGTH;
      return text.length <= length ? value : Array.from(text).slice(0, length).join('');
    }
    case 'network':
      return text.split(',').map(networkOf).join(', ');
    case 'round':
      return round(value, rule.decimals ?? DEFAULT_DECIMALS);
  }
}
