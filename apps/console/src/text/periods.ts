const UNITS = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const LETTERS = 'YMWDHMS';
const FIRST_TIME_UNIT = 4;

const ISO = /^P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;
const WORDS = new RegExp(
  `^${UNITS.map((unit) => `(?:(\\d+${unit === 'second' ? '(?:\\.\\d+)?' : ''}) ?${unit}s?,? ?)?`).join('')}$`,
);

const amountsIn = (pattern: RegExp, text: string): (string | undefined)[] => pattern.exec(text)?.slice(1) ?? [];

/** `P1Y6M` as `1 year 6 months`. */
export function describePeriod(period: string): string {
  const words = amountsIn(ISO, period).flatMap((amount, index) =>
    amount === undefined ? [] : `${amount} ${UNITS[index] ?? ''}${amount === '1' ? '' : 's'}`,
  );
  return words.join(' ') || period;
}

/** The ISO 8601 duration for words as `describePeriod` gives them, or for such a duration. */
export function parsePeriod(text: string): string {
  const tidy = text.trim().replace(/\s+/g, ' ');
  if (ISO.test(tidy.toUpperCase())) return tidy.toUpperCase();
  const parts = amountsIn(WORDS, tidy.toLowerCase()).map((amount, index) =>
    amount === undefined ? '' : amount + LETTERS.charAt(index),
  );
  const [date, time] = [parts.slice(0, FIRST_TIME_UNIT).join(''), parts.slice(FIRST_TIME_UNIT).join('')];
  if (!date && !time) throw new Error('Write each period with its unit, such as "90 days" or "1 year 6 months".');
  return `P${date}${time && `T${time}`}`;
}
