import { setTimeout as sleep } from 'node:timers/promises';
import { isLockTimeout, isUnavailable } from '#database';
import { FairSlots, overloaded } from '../../platform/index.js';
import { type Committer, type Group, weightOfGroup } from './committer.js';
import type { Submission } from './submission.js';

const MAX_COMMIT_WEIGHT = 2 ** 19;
/** The most of one tenant's that others wait behind: a few milliseconds of Postgres's time. */
export const MAX_SHARED_WEIGHT = 2 ** 17;
/** Connections for large commits, and those that may wait for locked tenants. The rest of the pool stays free. */
const LARGE_COMMITS = 3;
const MAX_LOCK_WAITERS = 3;
/** Then a tenant gives up its connection to whoever waits for one. */
const LARGE_COMMITS_IN_ROW = 16;
/** With more, all clients fall into step: Postgres idles while the requests are read, and this thread while it writes. */
const MAX_GATHERED = 8;
const RETRY_MS = 10;
const MAX_WAIT_MS = 5000;

type LocklessWay = 'commitOnKnownHeads' | 'commitOnFreshHeads';

/**
 * Group commit. Requests wait while a commit is under way, and the next takes them all, across tenants. A tenant that
 * has much to write, is locked, or has rows that Postgres refuses, is set aside to commit alone, so that it delays and
 * fails nobody else.
 */
export class CommitQueue {
  private waiting = new Map<number, Group>();
  private readonly setAside = new Set<number>();
  private readonly largeCommits = new FairSlots(LARGE_COMMITS);
  private lockWaiters = 0;
  private committing = false;
  private gathering: { room: number; end(): void } | undefined;

  /** `queueOf` gives the queue that a tenant belongs in now, which is another once its shard moves. */
  constructor(
    private readonly committer: Committer,
    private readonly queueOf: (tenantId: number) => CommitQueue,
  ) {}

  enqueue({ tenant, submissions }: Group, place: 'first' | 'last' = 'last'): void {
    const group = this.waiting.get(tenant.id);
    if (!group) this.waiting.set(tenant.id, { tenant, submissions });
    else if (place === 'last') group.submissions.push(...submissions);
    else group.submissions = submissions.concat(group.submissions);
    if (!this.committing) void this.commitWaiting();
    if (this.gathering && --this.gathering.room === 0) this.gathering.end();
  }

  private async commitWaiting(): Promise<void> {
    this.committing = true;
    // Requests that arrived together are all read before the turn ends.
    await new Promise<void>((end) => {
      this.gathering = { room: MAX_GATHERED, end };
      setImmediate(end);
    });
    this.gathering = undefined;
    for (let groups = this.take(); groups.length > 0; groups = this.take()) {
      for (const left of await this.commitUnlessLocked(groups, ['commitOnKnownHeads', 'commitOnFreshHeads']))
        void this.aside(left, () => this.commitLocked(left));
    }
    this.committing = false;
  }

  /** The next shared commit's requests. It also starts the large ones. Tenants that do not fit go first next time. */
  private take(): Group[] {
    const groups: Group[] = [];
    const passedOver: Group[] = [];
    const remainders: Group[] = [];
    let room = MAX_COMMIT_WEIGHT;
    for (const waiting of this.waiting.values()) {
      if (this.setAside.has(waiting.tenant.id) || room <= 0) {
        passedOver.push(waiting);
        continue;
      }
      const [group, remainder] = cutOneCommit(waiting);
      const weight = weightOfGroup(group);
      if (remainder.submissions.length > 0) remainders.push(remainder);
      if (weight > MAX_SHARED_WEIGHT) void this.aside(group, () => this.commitLarge(group));
      else if (group.submissions.length > 0) {
        groups.push(group);
        room -= weight;
      }
    }
    // A new map, since the tables that an old one has outgrown would keep answered requests alive until a full collection.
    this.waiting = new Map([...passedOver, ...remainders].map((group) => [group.tenant.id, group]));
    return groups;
  }

  /** Returns the groups that need to commit alone. */
  private async commitUnlessLocked(groups: Group[], ways: LocklessWay[]): Promise<Group[]> {
    for (const way of ways) {
      try {
        if (groups.length > 0) groups = await this.committer[way](groups);
      } catch (error) {
        if (isLockTimeout(error)) break;
        // After any other error nothing was written, so trying again cannot write anything twice.
        if (!isUnavailable(error)) continue;
        for (const group of groups) fail(group, error);
        return [];
      }
    }
    return groups;
  }

  /** Keeps a tenant out of the shared commits during `commit`, which returns the requests that it left. */
  private async aside({ tenant }: Group, commit: () => Promise<Submission[]>): Promise<void> {
    this.setAside.add(tenant.id);
    const submissions = await commit();
    this.setAside.delete(tenant.id);
    this.queueOf(tenant.id).enqueue({ tenant, submissions }, 'first');
    if (!this.committing) void this.commitWaiting();
  }

  private async commitLarge(group: Group): Promise<Submission[]> {
    const { tenant } = group;
    let turns = LARGE_COMMITS_IN_ROW;
    const takeNext = () => (--turns > 0 ? this.takeOneCommit(tenant.id) : undefined);
    const { locked, later } = await this.largeCommits.run(tenant, async () => {
      const { left, error } = await this.committer.commitInRow(group, takeNext);
      if (isUnavailable(error)) fail(left.shift() as Group, error);
      const [locked] = await this.commitUnlessLocked(left.slice(0, 1), ['commitOnFreshHeads']);
      return { locked, later: left.slice(1) };
    });
    return [...(locked ? await this.commitLocked(locked) : []), ...later.flatMap(({ submissions }) => submissions)];
  }

  private takeOneCommit(tenantId: number): Group | undefined {
    const waiting = this.waiting.get(tenantId);
    if (!waiting) return undefined;
    const [group, remainder] = cutOneCommit(waiting);
    this.waiting.set(tenantId, remainder);
    return group.submissions.length > 0 ? group : undefined;
  }

  private async commitLocked(group: Group): Promise<Submission[]> {
    if (this.lockWaiters >= MAX_LOCK_WAITERS) return sleep(RETRY_MS, group.submissions);
    this.lockWaiters++;
    return this.commitAlone(group).finally(() => this.lockWaiters--);
  }

  /** Returns the requests that still wait for the lock. */
  private async commitAlone(group: Group): Promise<Submission[]> {
    const { tenant, submissions } = group;
    try {
      await this.committer.commitAlone(group);
    } catch (error) {
      if (isLockTimeout(error)) return submissions;
      if (isUnavailable(error) || submissions.length === 1) {
        fail(group, error);
        return [];
      }
      // One of them is at fault, and only that one is to fail.
      for (const [index, submission] of submissions.entries()) {
        const left = await this.commitAlone({ tenant, submissions: [submission] });
        if (left.length > 0) return submissions.slice(index);
      }
    }
    return [];
  }
}

/** As many of a tenant's requests as one commit takes, and the rest. Those that have waited too long are refused. */
function cutOneCommit({ tenant, submissions }: Group): [taken: Group, remainder: Group] {
  const oldest = performance.now() - MAX_WAIT_MS;
  const taken: Submission[] = [];
  let seen = 0;
  for (let room = MAX_COMMIT_WEIGHT; seen < submissions.length && room > 0; seen++) {
    const submission = submissions[seen] as Submission;
    if (submission.receivedAt < oldest) submission.reject(overloaded());
    else {
      taken.push(submission);
      room -= submission.weight;
    }
  }
  return [
    { tenant, submissions: taken },
    { tenant, submissions: submissions.slice(seen) },
  ];
}

function fail({ submissions }: Group, error: unknown): void {
  for (const submission of submissions) submission.reject(error);
}
