import { hashChildren } from '#sha256';
import type { Range } from './ranges.js';

// Sizes pass 2^32, so this file does its arithmetic without bit operators.

/** A complete subtree: its length is a power of two that divides `from - 1`. */
export interface Span {
  from: number;
  to: number;
  hash: string;
}

export type NodeListener = (from: number, to: number, hash: string) => void;

export function isSubtree(from: number, to: number): boolean {
  const length = to - from + 1;
  return length >= 1 && 2 ** Math.round(Math.log2(length)) === length && (from - 1) % length === 0;
}

/** The fewest complete subtrees that cover the range, cut so that one ends at each of `pins` inside it. */
export function subtreesOf(from: number, to: number, pins: readonly number[] = []): Range[] {
  const subtrees: Range[] = [];
  while (from <= to) {
    let end = to;
    for (const pin of pins) if (pin >= from && pin < end) end = pin;
    let length = 1;
    while ((from - 1) % (length * 2) === 0 && from + length * 2 - 1 <= end) length *= 2;
    subtrees.push([from, from + length - 1]);
    from += length;
  }
  return subtrees;
}

/** The root over adjacent complete subtrees of decreasing size. */
export function foldSubtrees(hashes: readonly string[]): string {
  return hashes.reduceRight((right, left) => hashChildren(left, right));
}

/** The roots of a tree's complete subtrees, largest first: enough to append to it and to compute its root. */
export class Frontier {
  readonly hashes: string[];

  constructor(
    public size = 0,
    hashes: readonly string[] = [],
  ) {
    this.hashes = [...hashes];
  }

  /** Appends a leaf, or a complete subtree of `length` leaves. `onNode` hears of it and of each node it completes. */
  push(hash: string, length = 1, onNode?: NodeListener): void {
    this.size += length;
    for (;;) {
      onNode?.(this.size - length + 1, this.size, hash);
      if (this.size % (length * 2) !== 0) break;
      hash = hashChildren(this.hashes.pop() as string, hash);
      length *= 2;
    }
    this.hashes.push(hash);
  }

  root(): string {
    return foldSubtrees(this.hashes);
  }
}
