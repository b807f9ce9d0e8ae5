const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:(Z|UTC|GMT)?(?:([-+\u2212])(\d\d?)(?::?(\d\d))?)?)$/i;

/** How most times are sent, and what `normaliseTime` would make of them. The ends of months take the long way. */
const NORMAL = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?Z$/;

// A digit string is read as an epoch time only at lengths that no compact date (20260901, 20260901100000) has.
const EPOCH_TEXT = /^(?:\d{9,10}|\d{13})(?:\.\d+)?$/;

/** As seconds this is the year 5138, and as milliseconds 1973, so real times fall clearly on one side. */
const FIRST_EPOCH_MILLISECONDS = 1e11;

const SECONDS_IN_400_YEARS = 146_097 * 86_400;

const UNREADABLE = 'must be an RFC 3339 time such as 2026-09-01T10:00:00Z, or seconds or milliseconds since 1970';

/** The message completes a sentence that begins with the member's name. */
export class TimeError extends Error {}

function format(epochSeconds: number, fraction: string, leap = false): string {
  const date = new Date(epochSeconds * 1000);
  const year = date.getUTCFullYear();
  if (!(year >= 0 && year <= 9999)) throw new TimeError('must be between the years 0 and 9999');
  const whole = leap ? `${date.toISOString().slice(0, 17)}60` : date.toISOString().slice(0, 19);
  return fraction ? `${whole}.${fraction.slice(0, 9)}Z` : `${whole}Z`;
}

function fromEpoch(digits: string): string {
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d+))?$/.exec(digits) ?? [];
  if (whole === undefined) throw new TimeError(UNREADABLE);
  return Number(whole) < FIRST_EPOCH_MILLISECONDS
    ? format(Number(whole), fraction)
    : format(Number(whole.slice(0, -3)), whole.slice(-3) + fraction);
}

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** A time in UTC, with the fraction digits that were given, up to nine. Throws `TimeError`. */
export function normaliseTime(value: string | number): string {
  if (typeof value === 'number') return fromEpoch(String(value));
  if (NORMAL.test(value)) return value;
  const text = value.trim();
  const match = DATE_TIME.exec(text);
  if (!match && EPOCH_TEXT.test(text)) return fromEpoch(text);
  if (!match) throw new TimeError(UNREADABLE);

  const [, year = '', month = '', day = '', hour = '', minute = '', second = '00', fraction = '', utc, sign] = match;
  const [offsetHours, offsetMinutes] = [Number(match[10] ?? 0), Number(match[11] ?? 0)];
  if (!utc && !sign) {
    throw new TimeError(
      'has no time zone, so it could mean any of several instants: add Z or an offset such as +02:00',
    );
  }
  const dateExists = month >= '01' && month <= '12' && day >= '01' && +day <= daysInMonth(+year, +month);
  if (!dateExists || hour > '23' || minute > '59' || second > '60' || offsetHours > 23 || offsetMinutes > 59) {
    throw new TimeError('is not a date and time that exists');
  }

  const toTheMinute = `${year}-${month}-${day}T${hour}:${minute}`;
  const offset = (sign === '+' ? 1 : -1) * (offsetHours * 60 + offsetMinutes) * 60;
  if (offset === 0) return `${toTheMinute}:${second}${fraction && `.${fraction.slice(0, 9)}`}Z`;
  return format(Date.parse(`${toTheMinute}Z`) / 1000 - offset + Math.min(+second, 59), fraction, second === '60');
}

/** Nanoseconds since 1970 of a time from `normaliseTime`. A leap second counts as the second after it. */
export function epochNanoseconds(time: string): bigint {
  const digits = (from: number, length: number) => {
    let number = 0;
    for (let at = from; at < from + length; at++) number = 10 * number + time.charCodeAt(at) - 0x30;
    return number;
  };
  // `Date.UTC` reads the years 0 to 99 as 1900 to 1999, and the calendar repeats every 400 years.
  const shifted = Date.UTC(
    digits(0, 4) + 400,
    digits(5, 2) - 1,
    digits(8, 2),
    digits(11, 2),
    digits(14, 2),
    digits(17, 2),
  );
  const fraction = time.length > 21 ? digits(20, time.length - 21) * 10 ** (30 - time.length) : 0;
  return BigInt(shifted / 1000 - SECONDS_IN_400_YEARS) * 1_000_000_000n + BigInt(fraction);
}
