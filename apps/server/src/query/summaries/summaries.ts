import { createHash } from 'node:crypto';
import type { Queries } from '#database';
import type { Range } from '#ledger';
import { type Keyring, pacedMap, type Tenant } from '../../platform/index.js';
import { buildFilter, MAC_BYTES, SEGMENT_BYTES, segmentKeyOf, STRIPE_SIZE } from './bit-filter.js';
import { Hashes } from './hashes.js';
import {
  selectDigests,
  selectPieces,
  selectSegments,
  type SummaryId,
  type SummaryRow,
  VERSION,
} from './summaries.repository.js';
import type { BlockActors, BlockCounts, SummaryDraft } from './summary-draft.js';

interface Pieces {
  counts: BlockCounts;
  actors: BlockActors;
}

/** A block that is not yet full is summarised again each time it has grown by this many entries. */
const STEP = 2 * STRIPE_SIZE;

/** The last entry that the summaries of a log of this size are to reach. */
export const reachAt = (size: number) => size - ((size + 1) % STEP);

const MAC_DIGITS = 2 * MAC_BYTES;
const SIGNED_DIGITS = 2 * SEGMENT_BYTES - MAC_DIGITS;

/**
 * One log's summaries. Each piece that is read alone has a MAC of its own, and one whose MAC is wrong counts as absent,
 * so the block is scanned. That a summary is of the entries now in its block is for verification to check.
 */
export class Summaries {
  readonly hashes: Hashes;

  constructor(
    private readonly keyring: Keyring,
    readonly tenant: Tenant,
  ) {
    this.hashes = new Hashes(keyring.mac('summary', tenant.log));
  }

  async seal(draft: SummaryDraft): Promise<SummaryRow> {
    const { id: summary, gathered, ...pieces } = draft.finish();
    const segments = await buildFilter(gathered);
    await pacedMap(segments, (segment, index) => {
      const mac = this.mac(summary, `${index} of ${segments.length}`, segment.toString('hex', 0, SIGNED_DIGITS / 2));
      segment.write(mac, SIGNED_DIGITS / 2, 'hex');
    });
    const signed = (piece: keyof Pieces) => {
      const text = JSON.stringify(pieces[piece]);
      return this.mac(summary, piece, text) + text;
    };
    const [counts, actors, filter] = [signed('counts'), signed('actors'), Buffer.concat(segments)];
    const digest = createHash('sha256').update(counts).update(actors).update(filter).digest('hex');
    return { ...summary, counts, actors, filter, mac: this.mac(summary, 'all', digest) };
  }

  /** One piece of each of a range of blocks, by block. */
  async read<Name extends keyof Pieces>(tx: Queries, piece: Name, blocks: Range): Promise<Map<number, Pieces[Name]>> {
    const pieces = new Map<number, Pieces[Name]>();
    await pacedMap(await selectPieces(tx, this.tenant.id, piece, blocks), (row) => {
      const text = row.text.slice(MAC_DIGITS);
      if (row.text.startsWith(this.mac(row, piece, text))) pieces.set(row.block, JSON.parse(text) as Pieces[Name]);
    });
    return pieces;
  }

  /** The segment that has each hash in its block's filter, in the order of the probes. */
  async segments(tx: Queries, probes: { block: number; hash: number }[]): Promise<(Buffer | undefined)[]> {
    const keyed = probes.map(({ block, hash }) => ({ block, key: segmentKeyOf(hash) }));
    const segments = new Array<Buffer | undefined>(probes.length);
    await pacedMap(await selectSegments(tx, this.tenant.id, keyed), (row) => {
      const { place, count, bytes } = row;
      const { key } = keyed[place - 1] as (typeof keyed)[number];
      const mac = this.mac(row, `${key % count} of ${count}`, bytes.slice(0, SIGNED_DIGITS));
      if (mac === bytes.slice(SIGNED_DIGITS)) segments[place - 1] = Buffer.from(bytes, 'hex');
    });
    return segments;
  }

  /** The blocks whose summaries end in a range of entries, and are not the service's word on what they now hold. */
  async falseBlocks(tx: Queries, [from, to]: Range): Promise<number[]> {
    if (reachAt(to) < from) return [];
    return (await selectDigests(tx, this.tenant.id, [from, to]))
      .filter((row) => !row.isCurrent || row.mac !== this.mac(row, 'all', row.digest))
      .map(({ block }) => block);
  }

  private mac({ block, lastSeq, contents }: SummaryId, piece: string, text: string): string {
    return this.keyring.mac(
      'summary',
      `${this.tenant.log} ${VERSION} ${block} ${lastSeq} ${contents} ${piece} ${text}`,
    );
  }
}
