import { setImmediate as nextTurn } from 'node:timers/promises';

/** A slice of entries takes about a millisecond, whatever is done with them. */
const SLICE = 16;

/** `map` for long work on the thread that also answers appends. It lets them in between slices. */
export async function pacedMap<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Result,
  slice = SLICE,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const [index, item] of items.entries()) {
    if (index > 0 && index % slice === 0) await nextTurn();
    results.push(map(item, index));
  }
  return results;
}
