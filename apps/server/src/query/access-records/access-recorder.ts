import { Injectable } from '@nestjs/common';
import type { Filter } from '#contract';
import { Database } from '#database';
import type { JsonObject, Party } from '#events';
import { impersonalPart, peopleIn } from '#filter';
import { canonicalize } from '#ledger';
import {
  Appender,
  LogEditor,
  LogStates,
  MAX_SIZE,
  OpenLog,
  serviceRecord,
  type ServiceRecord,
} from '../../log/index.js';
import { type Caller, ServiceLogger, type Tenant } from '../../platform/index.js';
import { Settings } from '../../settings/index.js';
import { findMentions } from '../finding/mentions.js';
import { isNamedIn } from '../finding/search.repository.js';
import { redactForRecord } from '../redacting/by-policy.js';

export interface Access {
  kind: 'searched' | 'read' | 'exported' | 'verified';
  filter?: Filter;
  /** An access that differs in these gets a record of its own. */
  details?: JsonObject;
  /** Recorded for the first access of a window alone. */
  first?: JsonObject;
}

/** How many of the entries that name a person are looked through for one that is not the record of a search. */
const MAX_WITNESSES = 20;
const MAX_WINDOWS = 10_000;
/** Exports of different periods each deserve a record, up to where they look like polling. */
const MAX_EXPORTED_RANGES = 10;

/**
 * Records who looked. The first access of its kind is committed before the caller sees anything, and repeats within a
 * window add nothing, so polling and paging cannot flood the log and nothing waits in memory to be lost.
 */
@Injectable()
export class AccessRecorder {
  private readonly windows = new Map<string, { until: number; records: Map<string, Promise<void>> }>();

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly logger: ServiceLogger,
    private readonly states: LogStates,
    private readonly editor: LogEditor,
    private readonly appender: Appender,
  ) {}

  async record(tenant: Tenant, caller: Caller, access: Access): Promise<void> {
    // A poller's time range moves with every call.
    const filter = { ...access.filter, from: undefined, to: undefined };
    const key = canonicalize([
      tenant.id,
      caller.id,
      caller.role,
      caller.subject ?? '',
      access.kind,
      filter,
      access.details ?? {},
    ]);
    const now = performance.now();
    let window = this.windows.get(key);
    if (!window || window.until <= now) {
      this.windows.delete(key);
      this.windows.set(key, (window = { until: now + this.settings.accessWindowMs, records: new Map() }));
      if (this.windows.size > MAX_WINDOWS) this.windows.delete(this.windows.keys().next().value as string);
    }

    const { records } = window;
    const range = access.kind === 'exported' ? `${access.filter?.from ?? ''} ${access.filter?.to ?? ''}` : '';
    const known = records.get(range);
    if (known || records.size >= MAX_EXPORTED_RANGES) return known;
    const recorded = this.commit(tenant, caller, access);
    records.set(range, recorded);
    await recorded.catch((error: unknown) => {
      records.delete(range);
      throw error;
    });
  }

  private async commit(tenant: Tenant, caller: Caller, access: Access): Promise<void> {
    const { governance, people } = await this.database.read(tenant, async (tx) => {
      const people = [];
      for (const { role, id } of peopleIn(access.filter ?? {})) {
        people.push({ role, id, seqs: await findMentions(tx, tenant.id, [id], [1, MAX_SIZE], MAX_WITNESSES) });
      }
      return { governance: await this.states.readGovernance(tx, tenant), people };
    });

    const ids = [...people.map(({ id }) => id), ...(caller.subject ? [caller.subject] : [])];
    const redacted = await redactForRecord(governance, { ids, values: impersonalPart(access.filter ?? {}) });
    const record = this.describe({ ...caller, subject: redacted.ids[people.length] }, access, redacted.values);

    // Searching for someone who was erased must not put them back in the log. Under its lock, no erasure is half seen.
    const recordWithPeople = async (log: OpenLog) => {
      if (log.isRepairable) return false;
      const targets: Party[] = [];
      for (const [index, { role, id, seqs }] of people.entries()) {
        const isKnown = await isNamedIn(log.tx, tenant.id, id, seqs);
        targets.push({ id: isKnown ? redacted.ids[index] : governance.pseudonym(id), searchedAs: role });
      }
      log.record({ ...record, targets });
      return true;
    };
    const isRecorded = await (people.length > 0
      ? this.editor.edit(tenant, recordWithPeople)
      : this.appender.recordAccess(tenant, record));
    if (!isRecorded)
      this.logger.warn('access to a damaged log', { tenant: tenant.name, caller: caller.id, kind: access.kind });
  }

  /** People are named only in `actor` and `targets`, where an erasure finds them. No other value searched for is recorded. */
  private describe(viewer: Caller, { kind, filter = {}, details, first }: Access, values: JsonObject): ServiceRecord {
    const filters = Object.keys(filter);
    const searched = filters.length > 0 && { filters, ...values };
    return serviceRecord(`access.${kind}`, viewer, {
      metadata: { ...searched, ...details, ...first, windowSeconds: this.settings.accessWindowMs / 1000 },
    });
  }
}
