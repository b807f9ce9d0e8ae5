import { Injectable } from '@nestjs/common';
import { Database, type Queries } from '#database';
import { type HideablePart, RangeSet, REMOVAL_ACTIONS, type Warrant } from '#ledger';
import {
  digestIn,
  LogEditor,
  type LogState,
  LogStates,
  type OpenLog,
  requireSound,
  selectSeqs,
  serviceRecord,
  type ServiceRecord,
  standingProblems,
} from '../../log/index.js';
import { type Caller, Clock, Keyring, logDamaged, type LongWork, type Tenant } from '../../platform/index.js';
import { dropSummaries } from '../../query/index.js';
import { holdMatcher } from './hold-matcher.js';
import { proveEntries, type ProvenEntry } from './prove-entries.js';

export interface Nomination {
  /** In ascending order. */
  seqs: number[];
  /** Where to look next, unless this is the end. */
  next: number | undefined;
}

/** What one record will say was removed. */
export interface Removed {
  entries: ProvenEntry[];
  parts?: HideablePart[];
  message?: string;
}

/** What a purge and an erasure do differently. */
export interface RemovalPlan {
  kind: Warrant['kind'];
  /** Candidates in a range, by the search columns. They are only candidates: anyone may have written those. */
  nominate(tx: Queries, state: LogState, range: [number, number]): Promise<Nomination>;
  /** Which of them to remove, by their proven content. */
  choose(state: LogState, entries: ProvenEntry[]): ProvenEntry[] | Promise<ProvenEntry[]>;
  /** Whether an entry is one that the caller asked about, and so belongs in the counts. */
  counts(entry: ProvenEntry): boolean;
  /** One for each record that the batch needs. */
  group(state: LogState, entries: ProvenEntry[]): Removed[] | Promise<Removed[]>;
  /** Returns how many rows it changed. */
  apply(tx: Queries, removed: Removed): Promise<number>;
}

/** The entries that a plan has chosen. */
export interface Batch {
  free: ProvenEntry[];
  held: ProvenEntry[];
  next: Nomination['next'];
}

export interface RemovalCounts {
  removed: number;
  held: number;
  /** Those removed that the plan does not count. */
  others: number;
  /** The log's size when the run began, which is as far as it went. */
  end: number;
}

/** Rolls back a batch that was planned on a state which has since changed. */
class StalePlan extends Error {}

const MAX_REPLANS = 50;
const PLANNED_BY = ['policies', 'rollback'] as const;

/**
 * Removes in bounded batches. Each is proved and decided on a snapshot, with no lock held, and then committed with its
 * warrant under the head's lock, so the work can be killed at any moment and appends wait for a commit at most.
 */
@Injectable()
export class Remover {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly states: LogStates,
    private readonly editor: LogEditor,
  ) {}

  async run(
    tenant: Tenant,
    caller: Caller,
    plan: RemovalPlan,
    dryRun: boolean,
    work: LongWork,
    first = 1,
  ): Promise<RemovalCounts> {
    const counts = { removed: 0, held: 0, others: 0 };
    let end: number | undefined;
    let replans = 0;
    for (let from: number | undefined = first; from !== undefined;) {
      work.signal?.throwIfAborted();
      const start: number = from;
      const batch = await this.database.read(tenant, async (tx) => {
        const state = await this.readState(tx, tenant);
        return { state, ...(await this.decide(tx, state, plan, [start, (end ??= state.head.size)])) };
      });
      if (!dryRun && !(await this.remove(batch.state, caller, plan, batch.free))) {
        if (++replans > MAX_REPLANS) throw logDamaged('Entries keep changing while they are being removed.');
        continue;
      }
      replans = 0;
      for (const entry of batch.free) counts[plan.counts(entry) ? 'removed' : 'others']++;
      counts.held += batch.held.filter((entry) => plan.counts(entry)).length;
      from = batch.next;
      if (end && from) work.onProgress?.(from - 1, end);
    }
    return { ...counts, end: end ?? 0 };
  }

  /** Throws `log_damaged` unless the holds and policies are the service's, and as verification last found them recorded. */
  async readState(tx: Queries, tenant: Tenant): Promise<LogState> {
    const state = requireSound(await this.states.read(tx, tenant));
    const [difference] = standingProblems(state, 'state_mismatch');
    if (difference) throw logDamaged(difference.message);
    return state;
  }

  /** The first batch of a range. `tx` is the snapshot of `state`. */
  async decide(tx: Queries, state: LogState, plan: RemovalPlan, range: [number, number]): Promise<Batch> {
    const { seqs, next } = await plan.nominate(tx, state, range);
    const { rows, full } = await selectSeqs(tx, state.tenant.id, seqs);
    const chosen = await plan.choose(state, await proveEntries(tx, this.keyring, state, rows));
    const isHeld = await holdMatcher(state.governance);
    const [free, held] = [chosen.filter((entry) => !isHeld(entry)), chosen.filter(isHeld)];
    return { free, held, next: full ? (rows.at(-1)?.seq ?? 0) + 1 : next };
  }

  /**
   * Has `remove` change these entries and append at most so many `records`, under the head's lock. Returns false if a hold, a
   * policy or the record of a rollback got in since `planned`, or if `remove` does. Nothing is then removed.
   */
  async commit(
    planned: LogState,
    seqs: readonly number[],
    records: number,
    remove: (log: OpenLog) => Promise<boolean>,
  ): Promise<boolean> {
    try {
      const foundRollback = await this.editor.edit(
        planned.tenant,
        async (log) => {
          if (log.foundRollback) return true;
          const { head } = await log.soundState();
          if (PLANNED_BY.some((what) => digestIn(head, what) !== digestIn(planned.head, what))) throw new StalePlan();
          if (!(await remove(log))) throw new StalePlan();
          await dropSummaries(log.tx, planned.tenant.id, seqs);
          return false;
        },
        records,
      );
      if (foundRollback) throw logDamaged('The log has just been found rolled back, and may have lost a hold.');
      return true;
    } catch (error) {
      if (error instanceof StalePlan) return false;
      throw error;
    }
  }

  /** Also returns false if another removal got in first. */
  private async remove(planned: LogState, caller: Caller, plan: RemovalPlan, entries: ProvenEntry[]): Promise<boolean> {
    if (entries.length === 0) return true;
    const groups = await plan.group(planned, entries);
    const records = await Promise.all(
      groups.map((removed) => this.recordOf(planned.tenant, caller, plan.kind, removed)),
    );
    const seqs = entries.map(({ entry }) => entry.seq);
    return this.commit(planned, seqs, records.length, async (log) => {
      for (const removed of groups) if ((await plan.apply(log.tx, removed)) !== removed.entries.length) return false;
      for (const record of records) log.record(record);
      return true;
    });
  }

  private async recordOf(
    tenant: Tenant,
    caller: Caller,
    kind: Warrant['kind'],
    removed: Removed,
  ): Promise<ServiceRecord> {
    const { entries, parts, message } = removed;
    const { ranges } = RangeSet.of(entries.map(({ entry }) => entry.seq));
    const warrant = await this.keyring.sign('warrant', { log: tenant.log, kind, ranges, parts }, this.clock.iso());
    return serviceRecord(kind, caller, {
      action: REMOVAL_ACTIONS[kind],
      warrant,
      message,
      metadata: { entries: entries.length, parts },
    });
  }
}
