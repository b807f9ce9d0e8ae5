import { DateTime, Duration } from 'luxon';
import { z } from 'zod';

const ISO_DURATION =
  /^P(?=\d|T\d)(?:\d+Y)?(?:\d+M)?(?:\d+W)?(?:\d+D)?(?:T(?=\d)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d{1,3})?S)?)?$/;
const NOT_A_DURATION = 'must be an ISO 8601 duration such as PT5M, P90D or P7Y';

export const durationSchema = z
  .string(NOT_A_DURATION)
  .regex(ISO_DURATION, { error: NOT_A_DURATION, abort: true })
  .refine((text) => Duration.fromISO(text).as('years') <= 1000, 'must be at most 1,000 years');

/** The instant that lies a duration before another, by the UTC calendar. Both are epoch milliseconds. */
export function before(instant: number, duration: string): number {
  return DateTime.fromMillis(instant, { zone: 'utc' }).minus(Duration.fromISO(duration)).toMillis();
}
