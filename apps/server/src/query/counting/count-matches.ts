import type { Stats } from '#contract';
import type { Queries } from '#database';
import { isObject, type Range } from '#ledger';
import {
  cutRow,
  epochMilliseconds,
  eventOf,
  fromSearchKey,
  MAX_SIZE,
  parseLeniently,
  selectExtent,
} from '../../log/index.js';
import { pacedMap } from '../../platform/index.js';
import { COLUMNS } from '../finding/conditions.repository.js';
import { contentTerms, type Criteria } from '../finding/criteria.js';
import { findEntries } from '../finding/find-entries.js';
import { stretchesOf } from '../finding/stretches.js';
import { countBySummaries } from './count-by-summaries.js';
import { Counts, type StatsShape } from './counts.js';
import { selectActors, selectCounts } from './counts.repository.js';

/** Bounds what one query answers, where every entry has a value of its own. */
const WINDOW = 32_768;
const STEP_ROWS = 512;

async function countByColumns(tx: Queries, tenantId: number, criteria: Criteria, [first, last]: Range, counts: Counts) {
  for (let from: number | undefined = first; from !== undefined;) {
    const to: number = Math.min(last, from + WINDOW - 1);
    for (const { start, field, key, count, lastSeq } of await selectCounts(
      tx,
      tenantId,
      criteria,
      [from, to],
      counts,
    )) {
      if (start !== null) counts.addAt(start, key, count);
      else if (field !== null) counts.tallies.get(field)?.add(fromSearchKey(key ?? ''), count, lastSeq);
    }
    from = to < last ? (await selectExtent(tx, tenantId, to + 1, last))?.[0] : undefined;
  }
}

async function countByContent(tx: Queries, tenantId: number, criteria: Criteria, range: Range, counts: Counts) {
  for await (const { rows } of findEntries(tx, tenantId, criteria, { range, order: 'asc', stepSize: STEP_ROWS })) {
    await pacedMap(rows, (row) => counts.addEvent(row.seq, epochMilliseconds(row.occurred_ns), eventOf(cutRow(row))));
  }
}

function nameIn(actorText: string | null | undefined): string | undefined {
  const actor = parseLeniently(actorText ?? '');
  return isObject(actor) ? [actor.name, actor.email].find((name) => typeof name === 'string') : undefined;
}

export async function countMatches(
  tx: Queries,
  tenantId: number,
  criteria: Criteria,
  shape: StatsShape,
): Promise<Stats> {
  const { interval, top, groupBy } = shape;
  const counts = new Counts(shape);
  if (contentTerms(criteria).length > 0 || (groupBy !== undefined && COLUMNS[groupBy] === undefined)) {
    await countByContent(tx, tenantId, criteria, [1, MAX_SIZE], counts);
  } else {
    for await (const stretches of stretchesOf(tx, tenantId, criteria, [1, MAX_SIZE], 'asc')) {
      for (const stretch of stretches) {
        for (const rest of await countBySummaries(tx, criteria, stretch, counts))
          await countByColumns(tx, tenantId, criteria, rest, counts);
      }
    }
  }

  const { buckets, tallies } = counts;
  const topOf = (field: string) => tallies.get(field)?.top(top) ?? [];
  const actors = topOf('actor');
  const actorTexts = await selectActors(tx, tenantId, criteria, actors);
  return {
    total: buckets.reduce((sum, { count }) => sum + count, 0),
    interval,
    buckets,
    topActions: topOf('action').map(({ key, count }) => ({ action: key, count })),
    topActors: actors.map(({ key, count }, index) => ({ actor: key, count, name: nameIn(actorTexts[index]) })),
    groups: groupBy === undefined ? undefined : topOf(groupBy).map(({ key, count }) => ({ key, count })),
    approximate: [...tallies.values()].some(({ isExact }) => !isExact) || undefined,
  };
}
