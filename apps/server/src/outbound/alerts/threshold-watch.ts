import { Injectable } from '@nestjs/common';
import { millisecondsOf, type Threshold } from '#contract';
import { Database, type EntryRow } from '#database';
import { LIMITS } from '#events';
import { type Governance, type LogState, selectSeqs } from '../../log/index.js';
import { Clock, pacedMap } from '../../platform/index.js';
import type { ThresholdDetails } from '../delivery/message.js';
import { raise, type ThresholdFinding, type ThresholdMemory } from '../subscriptions/alert-state.js';
import { nextMatches } from '../subscriptions/next-matches.js';
import type { Progress, Step } from '../subscriptions/progress.js';
import { groupsOf } from './groups.js';
import { WindowCounter } from './window-counter.js';

const PAGE_ENTRIES = 1000;
/** An entry may be in thousands of groups, so a page also ends once it has counted so many. */
const PAGE_COUNTS = 10_000;
const MAX_BREACHES = 100;
/** How long breaches are gathered while there are more entries to count. */
const GATHER_MS = 5000;
/** However many groups a storm involves, a rule raises no more messages than this. The rest wait for the next. */
const PACE = { messages: 5, perMs: 5 * 60_000 };

const keyOf = (governance: Governance, group: string) => governance.pseudonym(group).slice(-16);

/** Returns the last entry that it counted, if it stopped early. */
async function countRows(
  governance: Governance,
  condition: Threshold,
  rows: EntryRow[],
  memory: ThresholdMemory,
  now: number,
): Promise<number | undefined> {
  const { moreThan, within, throttle, by } = condition;
  const limits = { moreThan, withinMs: millisecondsOf(within), throttleMs: millisecondsOf(throttle) };
  const counter = new WindowCounter(limits, memory.tallies);
  let recordedAt = 0;
  let room = PAGE_COUNTS;
  let stoppedAt: number | undefined;
  await pacedMap(rows, (row) => {
    if (stoppedAt !== undefined) return;
    // A log whose head is in the future stamps every entry alike, and no window or silence would ever end.
    recordedAt = Math.min(row.recorded_at, now);
    // A sender's clock may be ahead, but nothing happens after it was recorded.
    const happenedAt = Math.min(recordedAt, Math.floor(Number(row.occurred_ns) / 1e6));
    const groups = groupsOf(row, by);
    for (const group of groups) {
      const key = keyOf(governance, group);
      const span = counter.count(key, happenedAt, recordedAt);
      if (!span) continue;
      const gathered = (memory.gathered ??= { since: now, breaches: [], moreBreaches: 0 });
      if (gathered.breaches.length < MAX_BREACHES) gathered.breaches.push({ key, seq: row.seq, ...span });
      else gathered.moreBreaches++;
    }
    if ((room -= groups.length) <= 0) stoppedAt = row.seq;
  });
  memory.tallies = counter.remember(recordedAt);
  return stoppedAt;
}

/** Follows a log for a rule such as "more than 20 of these by one actor in 5 minutes". */
@Injectable()
export class ThresholdWatch {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
  ) {}

  /** Counts the next entries, and puts a notice in `progress` if one is due. */
  async look(state: LogState, condition: Threshold, progress: Progress): Promise<Step> {
    const { tenant, head, governance } = state;
    const memory = (progress.threshold ??= { tallies: [], raised: [] });
    if (progress.cursor < head.size) {
      const { rows, reached } = await this.database.read(tenant, (tx) =>
        nextMatches(tx, state, condition.filter, [progress.cursor + 1, head.size], PAGE_ENTRIES),
      );
      const stoppedAt =
        rows.length > 0 ? await countRows(governance, condition, rows, memory, this.clock.now()) : undefined;
      progress.cursor = stoppedAt ?? reached;
    }

    const { gathered, raised } = memory;
    const isBehind = progress.cursor < head.size;
    const now = this.clock.now();
    const inMs = (raised.at(-PACE.messages) ?? 0) + PACE.perMs - now;
    if (gathered && inMs <= 0 && (!isBehind || now - gathered.since > GATHER_MS)) {
      const { breaches, moreBreaches } = gathered;
      progress.notice = raise({ type: 'threshold', condition, breaches, moreBreaches }, this.clock.iso());
      progress.threshold = { tallies: memory.tallies, raised: [...raised, now].slice(-PACE.messages) };
      return 'continue';
    }
    return isBehind ? 'continue' : { sleep: { afterSeq: head.size, inMs: gathered && inMs } };
  }

  /** Names each group from the log as it is now, so that an alert which was held up cannot name someone erased since. */
  async describe({ tenant, governance }: LogState, finding: ThresholdFinding): Promise<ThresholdDetails> {
    const { filter, ...condition } = finding.condition;
    const names = new Map<string, string>();
    await this.database.read(tenant, async (tx) => {
      for (let seqs = finding.breaches.map(({ seq }) => seq); condition.by && seqs.length > 0;) {
        const { rows, full } = await selectSeqs(tx, tenant.id, seqs);
        for (const group of (await pacedMap(rows, (row) => groupsOf(row, condition.by))).flat())
          names.set(keyOf(governance, group), group);
        seqs = full ? seqs.filter((seq) => seq > (rows.at(-1)?.seq ?? Infinity)) : [];
      }
    });
    return {
      condition,
      breaches: finding.breaches.map(({ key, seq, from, to }) => ({
        group: names.get(key)?.slice(0, LIMITS.idCharacters).toWellFormed() ?? null,
        seq,
        from: new Date(from).toJSON(),
        to: new Date(to).toJSON(),
      })),
      moreBreaches: finding.moreBreaches,
    };
  }
}
