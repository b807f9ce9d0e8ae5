import type { EntryRow, Queries } from '#database';
import { termMatcher } from '#filter';
import type { Range } from '#ledger';
import { cutRow, eventOf, type Order, selectFound } from '../../log/index.js';
import { pacedMap } from '../../platform/index.js';
import { contentTerms, type Criteria } from './criteria.js';
import { candidates, hasIndex } from './search.repository.js';
import { stretchesOf } from './stretches.js';
import { nextWindow, within } from './windows.js';

export interface Step {
  rows: EntryRow[];
  /** Every match up to and including this number, in the order of the search, has now been given. */
  reached: number;
}

export interface Walk {
  range: Range;
  order: Order;
  /** The most rows in one step. */
  stepSize: number;
}

/** How many entries one step of a search by content reads through, and how many of them it takes a close look at. */
const CONTENT_STEP = { width: 5000, closeLooks: 256 };

/** The matches in steps that are each bounded in rows, bytes and, for a search by content, work. A step may be empty. */
export async function* findEntries(
  tx: Queries,
  tenantId: number,
  criteria: Criteria,
  walk: Walk,
): AsyncGenerator<Step> {
  const { order, stepSize } = walk;
  const terms = contentTerms(criteria);
  const isMatch = termMatcher(terms);
  const { width, closeLooks } = terms.length > 0 ? CONTENT_STEP : { width: Infinity, closeLooks: 0 };
  const limit = Math.max(stepSize, closeLooks);
  // An index is read by a branch for each value and stretch, which Postgres plans one by one.
  const mostStretches = hasIndex(criteria) ? 1 : Infinity;
  for await (let ahead of stretchesOf(tx, tenantId, criteria, walk.range, order)) {
    while (ahead.length > 0) {
      const window = nextWindow(ahead, order, width, mostStretches);
      const page = await selectFound(tx, tenantId, candidates(tenantId, criteria, window, order, limit), order, limit);
      const matched = terms.length > 0 && (await pacedMap(page.rows, (row) => isMatch(eventOf(cutRow(row)))));
      const rows = matched ? page.rows.filter((_, index) => matched[index]) : page.rows;

      const lastSeen = page.full ? page.rows.at(-1) : undefined;
      const reached = (rows[stepSize - 1] ?? lastSeen)?.seq ?? (window.at(-1) as Range)[order === 'asc' ? 1 : 0];
      yield { rows: rows.slice(0, stepSize), reached };
      ahead = within(ahead, order === 'asc' ? [reached + 1, Infinity] : [-Infinity, reached - 1]);
    }
  }
}
