import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, type Queries } from '#database';
import { Clock, idsOf, Keyring, Metrics, type Tenant } from '../../platform/index.js';
import { selectKnownIds } from '../entries/entries.repository.js';
import { MAX_STATEMENT_WEIGHT, writeExtensions, writeLocked } from './extensions.repository.js';
import { HeadLocks, type KnownHead } from './head-locks.js';
import { LogExtension } from './log-extension.js';
import type { Answer, KnownIds, Submission } from './submission.js';

/** One tenant's waiting requests, in the order in which they came. */
export interface Group {
  tenant: Tenant;
  submissions: Submission[];
}

interface Linked {
  group: Group;
  extension: LogExtension;
  answers: Answer[];
}

interface Written {
  linked: Linked[];
  /** Of the heads that were written, by tenant. */
  versions: Map<number, string>;
}

const LOCK_WAIT_MS = 1000;

/** A false head that nothing is added to stays as it was found. */
const isLeftAlone = (extension: LogExtension) => extension.base.isRepairable === true && extension.isEmpty;

const toWrite = (linked: Linked[]) => linked.map(({ extension }) => extension).filter((each) => !isLeftAlone(each));

export function weightOfGroup({ submissions }: Group): number {
  return submissions.reduce((sum, { weight }) => sum + weight, 0);
}

function countEvents(submissions: readonly Submission[]): number {
  return submissions.reduce((sum, { request }) => sum + request.drafts.length, 0);
}

function eventIdsOf({ submissions }: Group): string[] {
  return submissions.flatMap(({ request }) => request.drafts).flatMap(({ eventId }) => eventId ?? []);
}

/**
 * The three ways to commit, from the quickest to the surest. Each answers the requests that it committed, after the
 * commit, and returns the groups that it left. If it rejects, it has answered none.
 */
@Injectable()
export class Committer {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly locks: HeadLocks,
    private readonly metrics: Metrics,
  ) {}

  /** One round trip, on the guess that no head has moved since this replica wrote it and that no id is a repeat. */
  async commitOnKnownHeads(groups: Group[]): Promise<Group[]> {
    const started = performance.now();
    const linked: Linked[] = [];
    for (const group of groups) {
      const guess = await this.linkOnGuess(group, this.locks.guess(group.tenant));
      if (guess) linked.push(guess);
    }
    return this.write(groups, linked, started);
  }

  /**
   * The same for one tenant's commits in a row, each linked while Postgres writes the one before. It stops at the first
   * that is not committed, and never rejects: it returns that group and any that it took after it, with the error.
   */
  async commitInRow(first: Group, takeNext: () => Group | undefined): Promise<{ left: Group[]; error?: unknown }> {
    const left = [first];
    try {
      for (let linked = await this.linkOnGuess(first, this.locks.guess(first.tenant)); linked;) {
        const next = takeNext();
        if (next) left.push(next);
        const base = { ...linked.extension.base, head: linked.extension.head };
        // A turn later, when the statement is on its way. If it fails, it will again when its own turn comes.
        const ahead =
          next &&
          nextTurn()
            .then(() => this.linkOnGuess(next, base))
            .catch(() => undefined);
        if ((await this.write([linked.group], [linked], performance.now()).finally(() => ahead)).length > 0) break;
        left.shift();
        const known = this.locks.guess(first.tenant);
        if (known?.head !== base.head) break;
        base.version = known.version;
        linked = await ahead;
      }
      return { left };
    } catch (error) {
      return { left, error };
    }
  }

  /** One statement again, on heads and ids that are read first. */
  async commitOnFreshHeads(groups: Group[]): Promise<Group[]> {
    const started = performance.now();
    const tenants = groups.filter((group) => weightOfGroup(group) <= MAX_STATEMENT_WEIGHT).map(({ tenant }) => tenant);
    if (tenants.length === 0) return groups;
    const scope = { tenants: idsOf(tenants), snapshot: true, lockTimeoutMs: LOCK_WAIT_MS };
    const linked = await this.database.appends.transaction(scope, async (tx) =>
      this.linkAll(tx, groups, await this.locks.read(tx, tenants)),
    );
    return this.write(groups, linked, started);
  }

  /** Waits a short while for one tenant's lock, and rejects if it does not come. */
  async commitAlone(group: Group): Promise<void> {
    const started = performance.now();
    const { tenant, submissions } = group;
    const { appends } = this.database;
    const written = await appends.transaction({ tenants: [tenant.id], lockTimeoutMs: LOCK_WAIT_MS }, async (tx) => {
      const known = await this.locks.lockOne(tx, tenant, countEvents(submissions));
      const linked = await this.linkAll(tx, [group], new Map([[tenant.id, known]]));
      const versions = new Map<number, string>();
      for (const extension of toWrite(linked)) versions.set(tenant.id, await writeLocked(tx, appends.role, extension));
      return { linked, versions };
    });
    this.answer([group], written, started);
  }

  private async write(groups: Group[], linked: Linked[], started: number): Promise<Group[]> {
    const versions = await writeExtensions(this.database.appends, toWrite(linked));
    return this.answer(groups, { linked, versions }, started);
  }

  /** Links the groups that have a head among these. */
  private async linkAll(tx: Queries, groups: Group[], heads: Map<number, KnownHead>): Promise<Linked[]> {
    const found = groups.flatMap((group) => {
      const known = heads.get(group.tenant.id);
      return known ? [{ group, known }] : [];
    });
    const repeats = await selectKnownIds(tx, new Map(found.map(({ group }) => [group.tenant.id, eventIdsOf(group)])));
    const linked: Linked[] = [];
    for (const { group, known } of found) {
      const ids: KnownIds = new Map(repeats.get(group.tenant.id)?.map(({ eventId, ...first }) => [eventId, first]));
      // Repeats come in runs, as when an import is run again, and each would fail the quick way.
      linked.push(await this.link(group, ids.size > 0 ? { ...known, contended: true } : known, ids));
    }
    return linked;
  }

  private async linkOnGuess(group: Group, known: KnownHead | undefined): Promise<Linked | undefined> {
    if (!known || weightOfGroup(group) > MAX_STATEMENT_WEIGHT) return undefined;
    const linked = await this.link(group, known, new Map());
    // A refused request writes nothing, so Postgres would not test the guess for its ids.
    return linked.answers.some(({ isRefusal }) => isRefusal) ? undefined : linked;
  }

  private async link(group: Group, known: KnownHead, ids: KnownIds): Promise<Linked> {
    const extension = new LogExtension(this.keyring, group.tenant, known, this.clock.now());
    const answers: Answer[] = [];
    for (const submission of group.submissions) answers.push(await submission.linkTo(extension, ids));
    return { group, extension, answers };
  }

  private answer(groups: Group[], { linked, versions }: Written, started: number): Group[] {
    const committed = new Set<number>();
    const due: Answer[] = [];
    let entries = 0;
    for (const { group, extension, answers } of linked) {
      const version = versions.get(group.tenant.id);
      if (version !== undefined) this.locks.noteWritten(group.tenant, extension.base, extension.head, version);
      else if (!isLeftAlone(extension)) continue;
      committed.add(group.tenant.id);
      entries += extension.entryRows.length;
      due.push(...answers);
    }
    // A turn later, so that the next commit is on its way before the time goes into writing responses.
    const answerAll = () => due.forEach((answer) => answer.give());
    if (due.length > 1) setImmediate(answerAll);
    else answerAll();
    if (entries > 0) {
      this.metrics.appended.inc(entries);
      this.metrics.commitEntries.observe(entries);
      this.metrics.commitSeconds.observe((performance.now() - started) / 1000);
    }
    return groups.filter(({ tenant }) => !committed.has(tenant.id));
  }
}
