import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { type Claims, openStatement, StatementError } from '#ledger';
import { logDamaged, ServiceError } from '../core/errors.js';
import { Keyring } from '../keyring/keyring.js';
import {
  type CheckpointRow,
  insertCheckpoint,
  selectCheckpoints,
  selectLatestCheckpoints,
} from '../log/checkpoints.repository.js';
import { LogEditor } from '../log/log-editor.js';
import { type LogState, requireSound, rootOf } from '../log/log-states.js';
import type { Tenant } from '../tenants/tenant.js';

@Injectable()
export class CheckpointsService {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly editor: LogEditor,
  ) {}

  /** A stored checkpoint that covers everything acknowledged so far. Throws `log_damaged`. */
  create(tenant: Tenant, lockTimeoutMs?: number): Promise<CheckpointRow> {
    return this.editor.edit(
      tenant,
      async (log) => {
        const state = await log.soundState();
        const checkpoint = await this.forHead(state);
        if (checkpoint.size > state.head.signedSize) {
          await insertCheckpoint(log.tx, tenant.id, checkpoint);
          log.markSigned(checkpoint.size, checkpoint.root);
        }
        return checkpoint;
      },
      { records: 0, lockTimeoutMs },
    );
  }

  async latest(tenant: Tenant): Promise<CheckpointRow> {
    const stored = (await this.database.read(tenant, (tx) => selectLatestCheckpoints(tx, [tenant.id]))).get(tenant.id);
    return stored ? this.believe(tenant, stored) : this.create(tenant);
  }

  async at(tenant: Tenant, size: number): Promise<CheckpointRow> {
    const [stored] = await this.database.read(tenant, (tx) => selectCheckpoints(tx, tenant.id, [size, size]));
    if (!stored) throw new ServiceError('not_found', 'No checkpoint of this size was stored.');
    return this.believe(tenant, stored);
  }

  /** The stored checkpoint of this very head, or else a new one that is not stored. Throws `log_damaged`. */
  forHead(state: LogState): Promise<CheckpointRow> {
    const { tenant, head, checkpoint } = requireSound(state);
    if (checkpoint?.size === head.size) return this.believe(tenant, checkpoint);
    return this.sign({ log: tenant.log, size: head.size, root: rootOf(head), head: head.hash });
  }

  /** The caller must have derived these claims from an authentic head. */
  async sign(claims: Claims<'checkpoint'>): Promise<CheckpointRow> {
    const issuedAt = new Date().toISOString();
    return {
      size: claims.size,
      root: claims.root,
      issuedAt,
      jws: await this.keyring.sign('checkpoint', claims, issuedAt),
    };
  }

  /** Throws `log_damaged` unless the row says what its signed statement says. */
  async believe(tenant: Tenant, row: CheckpointRow): Promise<CheckpointRow> {
    const signed = await openStatement('checkpoint', row.jws, this.keyring.trusted, tenant.log).catch(
      (error: unknown) => {
        throw error instanceof StatementError ? logDamaged(`The stored checkpoint ${error.message}.`) : error;
      },
    );
    if (signed.size === row.size && signed.root === row.root && signed.issuedAt === row.issuedAt) return row;
    throw logDamaged('The stored checkpoint is not what was signed.');
  }
}
