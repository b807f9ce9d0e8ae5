import { BLOCK_SIZE } from '../../log/index.js';
import { pacedMap } from '../../platform/index.js';
import { scramble } from './hashes.js';

// A Bloom filter for each eighth of a block, called a stripe. The eight share their bytes, a bit each. All the bits for
// one hash lie in one segment, which has a MAC of its own, so that a search reads and checks one segment for a hash.
//
// A segment is: for each sort of hash, the stripes of which the bits say nothing; the bits; the MAC.

export const STRIPES = 8;
export const STRIPE_SIZE = BLOCK_SIZE / STRIPES;
export const EVERY_STRIPE = 2 ** STRIPES - 1;
export const SEGMENT_BYTES = 256;
export const MAC_BYTES = 16;

/** A stripe wrongly seems to hold about one piece of text in 150, and one value in 25,000. Each such mistake costs a query. */
const SORTS = {
  piece: { place: 0, bits: 5, room: 11, most: 400_000 },
  value: { place: 1, bits: 11, room: 32, most: 60_000 },
};
const FIRST_BIT = Object.keys(SORTS).length;
const BIT_BYTES = SEGMENT_BYTES - FIRST_BIT - MAC_BYTES;
const HASHES_IN_A_SLICE = 4096;

export type Sort = keyof typeof SORTS;

const placeOf = (hash: number, bit: number) =>
  FIRST_BIT + ((scramble(hash + Math.imul(bit + 1, 0x9e3779b9)) >>> 0) % BIT_BYTES);

/** The number that, modulo the count of segments, says which has a hash. */
export const segmentKeyOf = (hash: number) => hash >>> 1;

/** The stripes that may hold a hash, by the segment that has it. */
export function stripesWith(segment: Buffer, sort: Sort, hash: number): number {
  const { place, bits } = SORTS[sort];
  let stripes = EVERY_STRIPE;
  for (let bit = 0; bit < bits; bit++) stripes &= segment[placeOf(hash, bit)] ?? 0;
  return stripes | (segment[place] ?? 0);
}

/** The distinct hashes of one sort in one stripe, until there are too many. */
export class HashSet {
  private hashes: Set<number> | undefined = new Set();

  constructor(readonly sort: Sort) {}

  get isOverfull(): boolean {
    return this.hashes === undefined;
  }

  readonly add = (hash: number): void => {
    if (this.hashes && this.hashes.add(hash).size > SORTS[this.sort].most) this.hashes = undefined;
  };

  close(stripe: number): Gathered {
    return { stripe, sort: this.sort, hashes: this.hashes && Int32Array.from(this.hashes) };
  }
}

export interface Gathered {
  stripe: number;
  sort: Sort;
  /** Undefined if there were too many, or the stripe is yet to be filled. */
  hashes: Int32Array | undefined;
}

/** The segments, as many as the fullest stripe needs, with their MACs left blank. */
export async function buildFilter(gathered: Gathered[]): Promise<Buffer[]> {
  const needs = new Array<number>(STRIPES).fill(1);
  for (const { stripe, sort, hashes = [] } of gathered)
    needs[stripe] = (needs[stripe] ?? 0) + hashes.length * SORTS[sort].room;
  const count = Math.ceil(Math.max(...needs) / BIT_BYTES);
  const bytes = Buffer.alloc(count * SEGMENT_BYTES);
  const set = (segment: number, place: number, stripe: number) => {
    const index = segment * SEGMENT_BYTES + place;
    bytes[index] = (bytes[index] ?? 0) | (1 << stripe);
  };

  for (const { stripe, sort, hashes } of gathered) {
    const { place, bits } = SORTS[sort];
    if (!hashes) for (let segment = 0; segment < count; segment++) set(segment, place, stripe);
    await pacedMap(slicesOf(hashes ?? new Int32Array(), HASHES_IN_A_SLICE), (slice) => {
      for (const hash of slice) {
        for (let bit = 0; bit < bits; bit++) set(segmentKeyOf(hash) % count, placeOf(hash, bit), stripe);
      }
    });
  }
  return slicesOf(bytes, SEGMENT_BYTES);
}

function slicesOf<List extends Buffer | Int32Array>(list: List, length: number): List[] {
  return Array.from(
    { length: Math.ceil(list.length / length) },
    (_, n) => list.subarray(n * length, (n + 1) * length) as List,
  );
}
