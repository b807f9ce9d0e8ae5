import type { Range } from './ranges.js';
import { foldSubtrees, Frontier, subtreesOf } from './tree.js';

/** Tile `index` of `level` holds up to this many adjacent nodes, each the root of `TILE_WIDTH ** level` entries. */
export const TILE_WIDTH = 32;
const TILE_HEIGHT = 5;

export interface TileId {
  level: number;
  index: number;
}

export interface TileSlot extends TileId {
  offset: number;
}

/** A tile's hashes, joined, or undefined if it is missing. */
export type TileLookup = (tile: TileId) => string | undefined;

function heightOf(from: number, to: number): number {
  return Math.round(Math.log2(to - from + 1));
}

/** Where the first of the stored nodes beneath a complete subtree is. The others follow it in the same tile. */
function firstSlot(from: number, to: number): TileSlot {
  const level = Math.floor(heightOf(from, to) / TILE_HEIGHT);
  const position = (from - 1) / TILE_WIDTH ** level;
  return { level, index: Math.floor(position / TILE_WIDTH), offset: position % TILE_WIDTH };
}

/** Where a complete subtree's root is stored. Undefined for the heights between tile levels. */
export function slotOf(from: number, to: number): TileSlot | undefined {
  return heightOf(from, to) % TILE_HEIGHT === 0 ? firstSlot(from, to) : undefined;
}

export function hashAt(tile: string | undefined, offset: number): string | undefined {
  return tile !== undefined && tile.length >= (offset + 1) * 64
    ? tile.slice(offset * 64, (offset + 1) * 64)
    : undefined;
}

/** The tiles that `rootFromTiles` reads for these ranges, each once. */
export function tilesFor(ranges: readonly Range[]): TileId[] {
  const tiles = new Map<string, TileId>();
  for (const subtree of ranges.flatMap(([from, to]) => subtreesOf(from, to))) {
    const { level, index } = firstSlot(...subtree);
    tiles.set(`${level}/${index}`, { level, index });
  }
  return [...tiles.values()];
}

/** The root of a complete subtree, or of a range on the tree's right edge. Undefined if a node is missing. */
export function rootFromTiles(range: Range, lookup: TileLookup): string | undefined {
  const roots: string[] = [];
  for (const [from, to] of subtreesOf(...range)) {
    const slot = firstSlot(from, to);
    const tile = lookup(slot);
    const subtree = new Frontier();
    for (let node = 0; node < (to - from + 1) / TILE_WIDTH ** slot.level; node++) {
      const hash = hashAt(tile, slot.offset + node);
      if (hash === undefined) return undefined;
      subtree.push(hash);
    }
    roots.push(subtree.root());
  }
  return foldSubtrees(roots);
}
