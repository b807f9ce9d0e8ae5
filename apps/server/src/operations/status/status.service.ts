import { Injectable } from '@nestjs/common';
import type { LogStatus, Verification } from '#contract';
import { Database } from '#database';
import { AnchorsService, LogWarnings, selectAnchors, Verdicts } from '../../evidence/index.js';
import { closingIn, LogStates } from '../../log/index.js';
import {
  type ClockReading,
  ClockWatch,
  idsOf,
  JobLedger,
  type JobOutcomes,
  nextSlice,
  type Tenant,
} from '../../platform/index.js';

/** A scheduled check of a log that has not changed adds no verdict, and shows in its job's outcome alone. */
function lastCheckedAt(verdict: Verification | undefined, outcomes: JobOutcomes | undefined): string | null {
  if (!verdict) return null;
  const looked = outcomes?.['verify-recent']?.finishedAt ?? '';
  return verdict.ok && looked > verdict.finishedAt ? looked : verdict.finishedAt;
}

@Injectable()
export class StatusService {
  constructor(
    private readonly clockWatch: ClockWatch,
    private readonly jobs: JobLedger,
    private readonly warnings: LogWarnings,
    private readonly database: Database,
    private readonly states: LogStates,
    private readonly verdicts: Verdicts,
    private readonly anchors: AnchorsService,
  ) {}

  async of(tenants: readonly Tenant[]): Promise<LogStatus[]> {
    const reading = await this.clockWatch.read();
    const statuses = new Map<string, LogStatus>();
    for (const batch of this.database.placements.inBatches(tenants)) {
      if (statuses.size > 0) await nextSlice();
      for (const status of await this.readBatch(batch, reading)) statuses.set(status.name, status);
    }
    return tenants.map(({ name }) => statuses.get(name) as LogStatus);
  }

  private readBatch(tenants: Tenant[], reading: ClockReading): Promise<LogStatus[]> {
    const ids = idsOf(tenants);
    return this.database.readAll(tenants, async (tx) => {
      const states = await this.states.readAll(tx, tenants);
      const verifications = await this.verdicts.ofAll(tx, states);
      const anchored = await selectAnchors(tx, ids, 1);
      const outcomes = await this.jobs.outcomesOf(tx, tenants);
      const warnings = this.warnings.ofAll(states, outcomes, reading);

      return states.map(({ tenant, head, checkpoint, damage }, index) => {
        const latest = anchored.get(tenant.id) ?? [];
        return {
          name: tenant.name,
          log: tenant.log,
          size: head.size,
          closedAt: closingIn(head)?.closedAt ?? null,
          damaged: damage !== undefined,
          damage: damage ?? null,
          warnings: warnings[index] ?? [],
          lastCheckpoint: checkpoint ?? null,
          lastAnchor: latest[0] ?? null,
          anchors: this.anchors.kinds.map((kind) => ({
            ...(latest.find((anchor) => anchor.kind === kind) ?? { kind, size: null, anchoredAt: null }),
            error: outcomes[index]?.[`anchor-${kind}`]?.error ?? null,
          })),
          lastVerification: verifications[index] ?? null,
          lastCheckedAt: lastCheckedAt(verifications[index], outcomes[index]),
          lastScheduledPurge: outcomes[index]?.purge ?? null,
        };
      });
    });
  }
}
