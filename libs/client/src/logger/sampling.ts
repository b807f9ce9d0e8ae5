import { LEVELS } from './levels.js';

const SAMPLED = ['trace', 'debug', 'info'] as const;

/** The share of entries to keep, from 0 to 1: one for all levels below `warn`, or one for each. */
export type Sampling = number | Partial<Record<(typeof SAMPLED)[number], number>>;

/** The share to keep, by rank. */
export function sampleRates(sampling: Sampling): number[] {
  const rates = typeof sampling === 'object' ? sampling : Object.fromEntries(SAMPLED.map((level) => [level, sampling]));
  const given = new Map<string, unknown>(Object.entries(rates));
  for (const [level, rate = 1] of given) {
    if (!(SAMPLED as readonly string[]).includes(level)) throw new TypeError(`Only ${SAMPLED.join(', ')} are sampled`);
    if (typeof rate !== 'number' || !(rate >= 0 && rate <= 1)) throw new TypeError('A sample rate must be from 0 to 1');
  }
  return LEVELS.map((level) => (given.get(level) as number | undefined) ?? 1);
}
