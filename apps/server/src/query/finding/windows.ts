import type { Range } from '#ledger';
import type { Order } from '../../log/index.js';

/** A query costs more than reading a short stretch does, so stretches share one, up to this many entries in all. */
const SHARED_WIDTH = 4096;

export function isShort(ranges: Range[]): boolean {
  return ranges.reduce((entries, [from, to]) => entries + to - from + 1, 0) <= SHARED_WIDTH;
}

/** What lies between two numbers of each of some ranges. */
export function within(ranges: Range[], [from, to]: Range): Range[] {
  return ranges.map(([first, last]): Range => [Math.max(first, from), Math.min(last, to)]).filter(([a, b]) => a <= b);
}

/**
 * What the next query reads of the stretches that lie ahead in a search's order: at most `width` entries of the first,
 * and at most `most` stretches. Empty only if none lies ahead.
 */
export function nextWindow(ahead: Range[], order: Order, width: number, most: number): Range[] {
  const window: Range[] = [];
  let entries = 0;
  for (const [from, to] of ahead.slice(0, most)) {
    entries += to - from + 1;
    if (window.length > 0 && entries > Math.min(width, SHARED_WIDTH)) break;
    window.push(order === 'asc' ? [from, Math.min(to, from + width - 1)] : [Math.max(from, to - width + 1), to]);
  }
  return window;
}
