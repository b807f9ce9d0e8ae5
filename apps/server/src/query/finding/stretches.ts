import type { Queries } from '#database';
import type { Range } from '#ledger';
import { blockOf, type Order, selectExtent } from '../../log/index.js';
import { cluesFor, sieve } from '../summaries/sieve.js';
import type { Criteria } from './criteria.js';
import { selectBlocksInTime } from './search.repository.js';
import { within } from './windows.js';

/** Only a forged entry number can make a range this long, and probing it would take hours. */
export const MAX_PROBED_ENTRIES = 2 ** 32;
/** How many blocks are looked into at a time, so that a first page does not wait for them all. */
const BLOCKS_AT_ONCE = 128;

/** The parts of a range that can hold a match, by the time index and the summaries. They come in order, some at a time. */
export async function* stretchesOf(
  tx: Queries,
  tenantId: number,
  criteria: Criteria,
  range: Range,
  order: Order,
): AsyncGenerator<Range[]> {
  const stored = await selectExtent(tx, tenantId, ...range);
  if (!stored) return;
  const { summaries, terms = [] } = criteria;
  const hasTime = (criteria.from ?? criteria.to) !== undefined;
  const [from, to] = stored;
  const clues = summaries ? cluesFor(summaries, terms) : [];
  if (!summaries || to - from > MAX_PROBED_ENTRIES || !(hasTime || clues.length > 0)) {
    yield [stored];
    return;
  }

  const inOrder = <Item>(items: Item[]) => (order === 'asc' ? items : items.toReversed());
  const blocks = inOrder(
    hasTime
      ? await selectBlocksInTime(tx, tenantId, criteria, stored)
      : Array.from({ length: blockOf(to) - blockOf(from) + 1 }, (_, offset) => blockOf(from) + offset),
  );
  const sieveFrom = (next: number) => {
    const kept = sieve(tx, summaries, clues, blocks.slice(next, next + BLOCKS_AT_ONCE));
    // It may fail before its turn comes.
    kept.catch(() => undefined);
    return kept;
  };
  // One lot ahead, so that Postgres reads it while the one before is checked.
  let coming = sieveFrom(0);
  try {
    for (let next = 0; next < blocks.length; next += BLOCKS_AT_ONCE) {
      const current = coming;
      coming = sieveFrom(next + BLOCKS_AT_ONCE);
      yield within(inOrder(await current), stored);
    }
  } finally {
    // No query may outlast the transaction.
    await coming.catch(() => undefined);
  }
}
