import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 1;
const PRIORITY_MS = 10;
/** A slice that took longer has more often been interrupted than been costly. */
const MAX_SLICE_MS = 25;

let priorityUntil = 0;
let lastInLine: Promise<unknown> = Promise.resolve();

/** Says that an append has arrived. For a moment, long work rests between its slices, and takes about a third of the thread. */
export function claimPriority(): void {
  priorityUntil = performance.now() + PRIORITY_MS;
}

/**
 * Resolves when the caller may work for a millisecond. All long work stands in this one line, however much there is. The
 * rest is twice as long as the caller's last slice, so that an append, which takes several turns, meets only one long one.
 */
export function nextSlice(workedMs = SLICE_MS): Promise<unknown> {
  const isWanted = () => performance.now() - workedMs < priorityUntil;
  const restMs = 2 * Math.min(MAX_SLICE_MS, Math.max(SLICE_MS, Math.floor(workedMs)));
  return (lastInLine = lastInLine.then(() => (isWanted() ? sleep(restMs) : nextTurn())));
}

/**
 * `map` for long work on the thread that also answers appends. It lets them in between slices, which are cut by time,
 * since one entry can cost a thousand times what another does. A slice has at most `most` items.
 */
export async function pacedMap<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Result,
  most = Infinity,
): Promise<Result[]> {
  const results: Result[] = [];
  let slice = { from: 0, began: performance.now() };
  for (const [index, item] of items.entries()) {
    const workedMs = performance.now() - slice.began;
    if (index > slice.from && (index - slice.from >= most || workedMs > SLICE_MS)) {
      await nextSlice(workedMs);
      slice = { from: index, began: performance.now() };
    }
    results.push(map(item, index));
  }
  return results;
}
