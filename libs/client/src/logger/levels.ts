import { SEVERITIES, type Severity } from '#events';

export type Level = Severity;

/** From least to most severe. A level's place here is its rank. */
export const LEVELS: readonly Level[] = SEVERITIES;

const RANKS = new Map<unknown, number>(LEVELS.map((level, rank) => [level, rank]));

/** Takes any letter case, and `warning`, since a level often comes from the environment. */
export function findRank(level: unknown): number | undefined {
  return (
    RANKS.get(level) ??
    RANKS.get(
      String(level)
        .toLowerCase()
        .replace(/^warning$/, 'warn'),
    )
  );
}

export function rankOf(level: Level): number {
  const rank = findRank(level);
  if (rank === undefined) throw new TypeError(`A level must be one of ${LEVELS.join(', ')}`);
  return rank;
}

export const levelAt = (rank: number): Level => LEVELS[rank] as Level;
