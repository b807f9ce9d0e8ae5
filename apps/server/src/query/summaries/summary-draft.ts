import { createHash } from 'node:crypto';
import type { EntryRow } from '#database';
import { type AuditEvent, RESERVED_PREFIX, SEVERITIES, type Severity } from '#events';
import { fold, forEachValue, isPath, valuesOf } from '#filter';
import type { Range } from '#ledger';
import {
  BLOCK_SIZE,
  blockOf,
  epochMilliseconds,
  fromSearchKey,
  optionalKey,
  searchKey,
  timeKey,
} from '../../log/index.js';
import { type Gathered, HashSet, STRIPE_SIZE, STRIPES } from './bit-filter.js';
import type { Hashes } from './hashes.js';
import type { SummaryId } from './summaries.repository.js';

/** Every time zone's hours and days begin on one. */
export const QUARTER_HOUR_MS = 900_000;

/** Stands for the outcome of an entry that has none. */
export const NO_OUTCOME = '';

/** The filters that have no index, and so are in a summary's filter as paths are. */
export const SUMMARISED = ['outcome', 'service', 'tag', 'requestId', 'traceId'];

/** A filter asks for the worst so many severities, or for the others. A summary notes which of those an entry meets. */
export const hashOfWorst = (hashes: Hashes, count: number, negated: boolean): number =>
  hashes.ofValue(negated ? 'not.severity' : 'severity', String(count));

/** Texts are search keys. `firstRecorded` is in epoch milliseconds. */
type Kind = [
  action: string,
  severity: Severity,
  outcome: string | null,
  service: string | null,
  count: number,
  firstRecorded: number,
];

export interface BlockCounts {
  /** The entries that are counted. */
  range: Range;
  kinds: Kind[];
  /** Without the service's own records. */
  times: [quarterHour: number, outcome: string | null, count: number][];
}

/** Without the service's own records. A very long id is shortened, as its search column has it. */
export type BlockActors = [ids: string[], counts: number[]];

const stripeOf = (seq: number) => Math.floor((seq % BLOCK_SIZE) / STRIPE_SIZE);

/** Gathers what a summary says of a block's first stripes, or all, from its entries in order. */
export class SummaryDraft {
  private readonly seals = createHash('sha256');
  private readonly kinds = new Map<string, Kind>();
  private readonly times = new Map<string, BlockCounts['times'][number]>();
  private readonly actors = new Map<string, number>();
  private readonly gathered: Gathered[] = [];
  private stripe = { number: 0, pieces: new HashSet('piece'), values: new HashSet('value') };
  /** The text last seen at each path in this stripe, which most entries repeat. */
  private readonly lastAt = new Map<string, unknown>();

  constructor(
    private readonly hashes: Hashes,
    private readonly range: Range,
  ) {}

  /** `event` must be proved to be the row's. The row's search columns are not believed. */
  add({ seq, seal, recorded_at }: EntryRow, event: AuditEvent): void {
    this.seals.update(seal, 'hex');
    this.count(event, recorded_at);
    const stripe = stripeOf(seq);
    if (stripe !== this.stripe.number) this.beginStripe(stripe);

    const { hashes, lastAt } = this;
    const { pieces, values } = this.stripe;
    if (!event.outcome) values.add(hashes.ofValue('outcome', NO_OUTCOME));
    const fewest = SEVERITIES.length - SEVERITIES.indexOf(event.severity);
    for (let count = 1; count <= SEVERITIES.length; count++) values.add(hashOfWorst(hashes, count, count < fewest));
    for (const field of SUMMARISED)
      for (const value of valuesOf(event, field)) values.add(hashes.ofValue(field, value));
    forEachValue(event, (value, path) => {
      if (lastAt.get(path) === value) return;
      if (!values.isOverfull) lastAt.set(path, value);
      if (!values.isOverfull && isPath(path)) values.add(hashes.ofValue(path, String(value)));
      if (!pieces.isOverfull && typeof value !== 'boolean') hashes.forEachPiece(fold(String(value)), pieces.add);
    });
  }

  /** `contents` is the SHA-256 of the entries' seals, in order, so that it changes with any removal. */
  finish(): { id: SummaryId; counts: BlockCounts; actors: BlockActors; gathered: Gathered[] } {
    this.beginStripe(NaN);
    const { range } = this;
    const [block, lastSeq] = [blockOf(range[0]), range[1]];
    for (let stripe = stripeOf(lastSeq) + 1; stripe < STRIPES; stripe++) {
      for (const sort of ['piece', 'value'] as const) this.gathered.push({ stripe, sort, hashes: undefined });
    }
    return {
      id: { block, lastSeq, contents: this.seals.digest('hex') },
      counts: { range, kinds: [...this.kinds.values()], times: [...this.times.values()] },
      actors: [[...this.actors.keys()].map(fromSearchKey), [...this.actors.values()]],
      gathered: this.gathered,
    };
  }

  private beginStripe(number: number): void {
    const last = this.stripe;
    this.gathered.push(last.pieces.close(last.number), last.values.close(last.number));
    this.stripe = { number, pieces: new HashSet('piece'), values: new HashSet('value') };
    this.lastAt.clear();
  }

  private count(event: AuditEvent, recordedAt: number): void {
    const outcome = event.outcome ?? null;
    const blank: Kind = [searchKey(event.action), event.severity, outcome, optionalKey(event.service), 0, recordedAt];
    const kind = entryIn(this.kinds, `${blank[0]}\n${blank[1]}\n${String(outcome)}\n${blank[3] ?? '\n'}`, blank);
    kind[4]++;
    kind[5] = Math.min(kind[5], recordedAt);
    if (event.action.startsWith(RESERVED_PREFIX)) return;

    const quarter = Math.floor(epochMilliseconds(timeKey(event.occurredAt)) / QUARTER_HOUR_MS);
    entryIn(this.times, `${quarter} ${String(outcome)}`, [quarter, outcome, 0])[2]++;
    const actor = optionalKey(event.actor?.id);
    if (actor !== null) this.actors.set(actor, (this.actors.get(actor) ?? 0) + 1);
  }
}

function entryIn<Value>(map: Map<string, Value>, key: string, blank: Value): Value {
  const known = map.get(key);
  if (!known) map.set(key, blank);
  return known ?? blank;
}
