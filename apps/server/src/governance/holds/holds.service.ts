import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Hold } from '#contract';
import { Database } from '#database';
import {
  type Governance,
  LogEditor,
  LogStates,
  serviceRecord,
  type ServiceRecord,
  standingProblems,
} from '../../log/index.js';
import { type Caller, Clock, ServiceError, type Tenant } from '../../platform/index.js';
import { isInEvents, redactForRecord } from '../../query/index.js';
import { PolicyEditor } from '../policies/policy-editor.js';
import { HOLD_PLACED } from '../removal/hold-matcher.js';

/**
 * The people held are named as targets alone, so that an erasure reaches the record once the hold is released. A
 * confidential hold's record has no pseudonym either, since a search for the person would find that.
 */
async function holdRecord(
  action: string,
  caller: Caller,
  governance: Governance,
  hold: Pick<Hold, 'id' | 'reason' | 'filter' | 'confidential'>,
): Promise<ServiceRecord> {
  if (hold.confidential) return serviceRecord(action, caller, { metadata: { hold: hold.id, confidential: true } });
  const { actor, target, ...impersonal } = hold.filter ?? {};
  const held = Object.entries({ actor, target }).flatMap(([role, id]) => (id === undefined ? [] : [{ role, id }]));
  const { note, ids } = await redactForRecord(governance, { note: hold.reason, ids: held.map(({ id }) => id) });
  const targets = held.map(({ role }, index) => ({ id: ids[index], heldAs: role }));
  return serviceRecord(action, caller, {
    targets: targets.length > 0 ? targets : undefined,
    message: note,
    metadata: { hold: hold.id, ...impersonal },
  });
}

@Injectable()
export class HoldsService {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly states: LogStates,
    private readonly editor: LogEditor,
    private readonly policies: PolicyEditor,
  ) {}

  async list(tenant: Tenant): Promise<Hold[]> {
    return (await this.policies.current(tenant)).holds.toSorted((a, b) => a.createdAt.localeCompare(b.createdAt));
  }

  /** Once it resolves, no purge or erasure takes what the hold covers, not even one that is already running. */
  async place(tenant: Tenant, caller: Caller, terms: Pick<Hold, 'reason' | 'filter' | 'confidential'>): Promise<Hold> {
    const hold = { id: randomUUID(), ...terms, createdAt: this.clock.iso(), createdBy: caller.name };
    await this.editor.edit(tenant, async (log) => {
      const { governance } = await log.soundState();
      await log.changeGovernance(governance.holdChange(hold.id, hold));
      log.record(await holdRecord(HOLD_PLACED, caller, governance, hold));
    });
    return hold;
  }

  /** Which of a filter's ids no entry has, in any role. Asking leaves no record, which could betray a confidential hold. */
  unknownIds(tenant: Tenant, filter: Hold['filter']): Promise<('actor' | 'target')[]> {
    return this.database.read(tenant, async (tx) => {
      const governance = await this.states.readGovernance(tx, tenant);
      const unknown: ('actor' | 'target')[] = [];
      for (const role of ['actor', 'target'] as const) {
        const id = filter?.[role];
        if (id !== undefined && !(await isInEvents(tx, governance, id))) unknown.push(role);
      }
      return unknown;
    });
  }

  /** A hold that verification has found to be missing can be released too, which is how that is put right. */
  release(tenant: Tenant, caller: Caller, id: string): Promise<void> {
    return this.editor.edit(tenant, async (log) => {
      const state = await log.soundState();
      const { governance } = state;
      const isMissing = standingProblems(state, 'state_mismatch').some(({ message }) =>
        message.startsWith(`The hold ${id} `),
      );
      const hold = governance.holds.find((each) => each.id === id) ?? (isMissing && { id, reason: 'It was missing.' });
      if (!hold) throw new ServiceError('not_found', 'There is no such hold.');
      await log.changeGovernance(governance.holdChange(id));
      log.record(await holdRecord('hold.released', caller, governance, hold));
    });
  }
}
