import { Injectable } from '@nestjs/common';
import type { Erasure, ErasureCounts } from '#contract';
import { Database } from '#database';
import { HIDEABLE_PARTS } from '#ledger';
import { genuineEvent, LogEditor, MAX_SIZE, removalRecords, serviceRecord } from '../../log/index.js';
import { type Caller, Keyring, type Tenant } from '../../platform/index.js';
import { countArchivesWith } from '../archives/archives.repository.js';
import { PolicyEditor } from '../policies/policy-editor.js';
import { type RemovalCounts, Remover } from '../removal/remover.js';
import { ErasurePlan } from './erasure-plan.js';
import { ERASED } from './reason.js';
import { stillNaming } from './still-named.js';

@Injectable()
export class ErasureService {
  constructor(
    private readonly database: Database,
    private readonly policies: PolicyEditor,
    private readonly keyring: Keyring,
    private readonly remover: Remover,
    private readonly editor: LogEditor,
  ) {}

  /** If it is interrupted, the same request finishes the job. A dry run gives the answer that the real run would. */
  async erase(tenant: Tenant, caller: Caller, request: Erasure): Promise<ErasureCounts> {
    const { dryRun = false, subject } = request;
    const plan = new ErasurePlan(
      this.keyring,
      tenant,
      request,
      subject === undefined ? [] : await this.earlierReasons(tenant),
    );
    const run = (isDry: boolean, first?: number) => this.remover.run(tenant, caller, plan, isDry, {}, first);
    // The first warrant's reason must already be free of a name that only the last entry gives.
    if (subject !== undefined && !dryRun) await run(true);
    const runs = [await run(dryRun)];
    // A search that began while their entries were there has recorded their id since.
    if (subject !== undefined && !dryRun) runs.push(await run(false, (runs[0]?.end ?? 0) + 1));
    const total = (count: keyof RemovalCounts) => runs.reduce((sum, counts) => sum + counts[count], 0);
    const [erased, held, records] = [total('removed'), total('held'), total('others')];

    // What was erased has its warrants. That a request was blocked, or found nothing, is worth proving too.
    if (!dryRun && (held > 0 || erased === 0)) {
      await this.editor.edit(tenant, async (log) => {
        const message = await plan.recordedReason(await log.soundState());
        log.record(serviceRecord('erasure.requested', caller, { message, metadata: { erased, held } }));
      });
    }
    const stillNamedBy =
      subject === undefined ? [] : await stillNaming(await this.policies.current(tenant), subject, plan.names);
    // Counted last: an archive that is begun from now on finds that its draft is out of date.
    const archives = await this.database.read(tenant, (tx) =>
      countArchivesWith(tx, tenant.id, request.parts ?? HIDEABLE_PARTS, request.seqs),
    );
    return {
      erased,
      held,
      ...(records > 0 && { records }),
      ...(stillNamedBy.length > 0 && { stillNamedBy }),
      ...(archives > 0 && { archives }),
    };
  }

  private earlierReasons(tenant: Tenant): Promise<string[]> {
    return this.database.read(tenant, async (tx) => {
      const reasons = new Set<string>();
      for await (const row of removalRecords(tx, tenant.id, 'erase', [1, MAX_SIZE])) {
        const { message } = genuineEvent(this.keyring, tenant, row) ?? {};
        if (message?.includes(ERASED)) reasons.add(message);
      }
      return [...reasons];
    });
  }
}
