import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { Appender, type LogState, LogStates, RollbackWatch } from '../../log/index.js';
import {
  describeError,
  idsOf,
  Keyring,
  registerSigningKeys,
  ServiceLogger,
  type Tenant,
  TenantPages,
} from '../../platform/index.js';
import { CheckpointsService } from './checkpoints.service.js';

/** How many heads are looked at in a second, and in a round at least. */
const SWEEP = { perSecond: 200, least: 1000 };

/**
 * Signs the logs that this replica has written. It also goes round all heads, a stretch at a time, which finds a log that
 * was rolled back and one whose writer died before signing it. So a round costs the same however many logs are idle.
 */
@Injectable()
export class Checkpointer {
  private registeredKid: string | undefined;
  /** The name of the last tenant that was looked at. */
  private sweptTo = '';

  constructor(
    private readonly rollbacks: RollbackWatch,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly logger: ServiceLogger,
    private readonly pages: TenantPages,
    private readonly appender: Appender,
    private readonly states: LogStates,
    private readonly checkpoints: CheckpointsService,
  ) {}

  /** `intervalMs` is the time that the round stands for. With `Infinity` it looks at every head. */
  async signGrownLogs(intervalMs: number): Promise<void> {
    await this.noteRotation();
    await this.sign(this.appender.takeUnsigned());

    let left = Math.max(SWEEP.least, (SWEEP.perSecond * intervalMs) / 1000);
    for await (const page of this.pages.after(left === Infinity ? '' : this.sweptTo)) {
      this.sweptTo = (page.at(-1) as Tenant).name;
      await this.sign(page);
      if ((left -= page.length) <= 0) return;
    }
    this.sweptTo = '';
  }

  /** A log whose worker is down is found by a later sweep. */
  private async sign(tenants: Tenant[]): Promise<void> {
    for (const batch of this.database.placements.reachableBatches(tenants)) await this.signBatch(batch);
  }

  private async signBatch(tenants: Tenant[]): Promise<void> {
    const storing = (await this.findGrown(tenants)).map((state) =>
      this.checkpoints.store(state).catch((error: unknown) => {
        this.logger.warn('checkpoint left for a later round', {
          tenant: state.tenant.name,
          error: describeError(error),
        });
      }),
    );
    await Promise.all(storing);
  }

  private async findGrown(tenants: Tenant[]): Promise<LogState[]> {
    const heads = await this.rollbacks.look(tenants);
    const grown = tenants.filter((_, index) => heads[index]?.authentic && heads[index].size > heads[index].signedSize);
    if (grown.length === 0) return [];
    const states = await this.database.admin.transaction({ tenants: idsOf(grown), snapshot: true }, (tx) =>
      this.states.readAll(tx, grown),
    );
    return states.filter(({ damage }) => !damage);
  }

  private async noteRotation(): Promise<void> {
    const kid = (await this.keyring.jwks()).keys[0]?.kid;
    if (kid === this.registeredKid) return;
    await this.database.admin.transaction({ tenants: [] }, (tx) => registerSigningKeys(tx, this.keyring));
    if (this.registeredKid) this.logger.info('signing key rotated', { kid });
    this.registeredKid = kid;
  }
}
