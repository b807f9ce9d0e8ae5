import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { AnchorsService, selectAnchors, Verdicts } from '../../evidence/index.js';
import { PurgeService } from '../../governance/index.js';
import { type LogState, LogStates, selectBeyondHeads } from '../../log/index.js';
import { idsOf, type Tenant } from '../../platform/index.js';
import { Summariser } from '../../query/index.js';
import { AnchoredHeads } from './anchored-heads.js';

/**
 * Finds the tenants of a page for which a job would do nothing, in a few queries for all of them. Each method answers in
 * the order of `tenants`. A damaged log is never idle, so that its job finds the damage and reports it.
 */
@Injectable()
export class IdleLogs {
  constructor(
    private readonly database: Database,
    private readonly states: LogStates,
    private readonly verdicts: Verdicts,
    private readonly anchors: AnchorsService,
    private readonly anchored: AnchoredHeads,
    private readonly purges: PurgeService,
    private readonly summariser: Summariser,
  ) {}

  /**
   * Those whose head is genuine, has nothing beyond it, is where their last verification left it, and is not behind its
   * anchors. Also those whose verdict is a failure, which only a full verification can change.
   */
  async forRecentVerification(tenants: readonly Tenant[]): Promise<boolean[]> {
    const { states, verdicts, beyond } = await this.database.readAll(tenants, async (tx) => {
      const states = await this.states.readAll(tx, tenants);
      const verdicts = await this.verdicts.ofAll(tx, states);
      return { states, verdicts, beyond: await selectBeyondHeads(tx, idsOf(tenants)) };
    });
    let unchanged = states.filter(({ tenant, head, damage }, index) => {
      const last = verdicts[index];
      return !damage && !beyond.has(tenant.id) && last?.to === head.size && last.size === head.size;
    });
    for (const store of this.anchors.stores) unchanged = await this.anchored.among(unchanged, store);
    return states.map((state, index) => verdicts[index]?.ok === false || unchanged.includes(state));
  }

  /** Those whose last checkpoint has been anchored. */
  async forAnchoring(tenants: readonly Tenant[], kind: AnchorsService['kinds'][number]): Promise<boolean[]> {
    const { states, rows } = await this.database.readAll(tenants, async (tx) => ({
      states: await this.states.readAll(tx, tenants),
      rows: await selectAnchors(tx, idsOf(tenants), 1),
    }));
    const noted = states.filter(
      ({ tenant, head, damage }) =>
        !damage && rows.get(tenant.id)?.some((row) => row.kind === kind && row.size === head.signedSize),
    );
    // A store is asked itself, or a forged row could stop a log from being anchored.
    const store = this.anchors.stores.find((each) => each.kind === kind);
    const anchored = store ? await this.anchored.among(noted, store) : noted;
    return states.map((state) => anchored.includes(state));
  }

  forPurge(tenants: readonly Tenant[]): Promise<boolean[]> {
    return this.database.readAll(tenants, async (tx) =>
      this.purges.haveNothingDue(tx, await this.states.readAll(tx, tenants)),
    );
  }

  forSummaries(tenants: readonly Tenant[]): Promise<boolean[]> {
    return this.database.readAll(tenants, async (tx) => {
      const heads = await this.states.readHeads(tx, tenants);
      return this.summariser.areDone(
        tx,
        tenants.map((tenant, index) => ({ tenant, head: heads[index] as LogState['head'] })),
      );
    });
  }
}
