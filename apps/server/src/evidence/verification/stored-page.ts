import type { SignedCheckpoint } from '#contract';
import type { Queries } from '#database';
import { type Range, TILE_WIDTH, type TileId, type TileLookup } from '#ledger';
import {
  type OtherTargets,
  type RowText,
  selectCheckpoints,
  selectExtent,
  selectNextLeaf,
  selectOtherTargets,
  selectRange,
  selectTiles,
} from '../../log/index.js';
import type { Summaries } from '../../query/index.js';

/** All that the database holds about a stretch of a log, from one snapshot. */
export interface StoredPage {
  range: Range;
  rows: RowText[];
  otherTargets: OtherTargets;
  tiles: TileLookup;
  checkpoints: SignedCheckpoint[];
  /** The blocks that end in the range, and whose summaries are false. */
  falseBlocks: number[];
  /** Where the next page begins: past any stretch of which nothing at all is stored. */
  next: number;
}

const PAGE_ROWS = 512;
/** Bounds a page where most entries have been purged. */
const PAGE_WIDTH = 4096;

/** The tiles that hold a node which ends in the range. */
function tilesEndingIn([from, to]: Range): TileId[] {
  const tiles: TileId[] = [];
  for (let level = 0, length = 1; length <= to; level++, length *= TILE_WIDTH) {
    const [first, last] = [Math.ceil(from / length) - 1, Math.floor(to / length) - 1];
    if (first > last) break;
    for (let index = Math.floor(first / TILE_WIDTH); index * TILE_WIDTH <= last; index++) tiles.push({ level, index });
  }
  return tiles;
}

export async function readStoredPage(tx: Queries, summaries: Summaries, [from, to]: Range): Promise<StoredPage> {
  const tenantId = summaries.tenant.id;
  const widest = Math.min(to, from + PAGE_WIDTH - 1);
  const { rows, full } = await selectRange(tx, tenantId, [from, widest], PAGE_ROWS);
  const end = (full ? rows.at(-1)?.seq : undefined) ?? widest;
  const range: Range = [from, end];
  const tiles = await selectTiles(tx, tenantId, tilesEndingIn(range));

  let next = end + 1;
  if (rows.length === 0 && tiles({ level: 0, index: Math.floor((end - 1) / TILE_WIDTH) }) === undefined) {
    const nextEntry = (await selectExtent(tx, tenantId, next, to))?.[0];
    next = Math.min(nextEntry ?? to + 1, (await selectNextLeaf(tx, tenantId, end)) ?? to + 1);
  }
  return {
    range,
    rows,
    tiles,
    next,
    otherTargets: await selectOtherTargets(tx, tenantId, range),
    falseBlocks: await summaries.falseBlocks(tx, range),
    checkpoints: await selectCheckpoints(tx, tenantId, range),
  };
}
