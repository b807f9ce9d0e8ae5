import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import {
  digestIn,
  type Head,
  type KeyEnd,
  LogEditor,
  LogStates,
  OpenLog,
  type Roster,
  rosterIn,
} from '../../log/index.js';
import { Clock, idsOf, Keyring, type Tenant } from '../../platform/index.js';
import { TenantsService } from '../tenants/tenants.service.js';
import type { StoredKey } from './api-keys.repository.js';
import { earliestEnd, keysOnRecord } from './keys-on-record.js';

/** What is known of a log's keys. */
export interface KeyStandings {
  /** The roster's digest, if the head vouches for it. Otherwise the keys are judged by what evidence there is. */
  version: string | undefined;
  keys: Roster['keys'];
  /** Undefined for a key that is not this log's. */
  endOf(key: StoredKey): KeyEnd | undefined;
}

const awaitsRoster = (head: Head) => head.authentic && digestIn(head, 'keys') === undefined;

/** Reads and begins the rosters by which heads vouch for keys. */
@Injectable()
export class KeyRosters {
  /** Every key that this replica has seen vouched for, by log, with the earliest end that it has known. */
  private readonly remembered = new Map<string, { tenant: Tenant; keys: Roster['keys'] }>();
  private readonly vouched = new Map<string, KeyStandings>();

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly states: LogStates,
    private readonly editor: LogEditor,
    private readonly tenants: TenantsService,
  ) {}

  /** By the log's id. While a roster stays the same, its head is all that is read. */
  async read(tenants: readonly Tenant[]): Promise<Map<string, KeyStandings>> {
    const standings = new Map<string, KeyStandings>();
    for (const { tenant, head } of await this.headsOf(tenants)) {
      const known = this.vouched.get(tenant.log);
      standings.set(
        tenant.log,
        known && known.version === digestIn(head, 'keys') ? known : await this.readAfresh(tenant),
      );
    }
    return standings;
  }

  /** The `version` of each log's keys, by the log's id. */
  async versionsOf(tenants: readonly Tenant[]): Promise<Map<string, string | undefined>> {
    const versions = new Map<string, string | undefined>();
    for (const { tenant, head } of await this.headsOf(tenants)) versions.set(tenant.log, digestIn(head, 'keys'));
    return versions;
  }

  /** The roster to change, in an edit. Undefined if the log is too damaged to have one. */
  async open(log: OpenLog): Promise<Roster | undefined> {
    const { tenant, head, standings } = await log.state();
    if (!awaitsRoster(head)) return rosterIn(standings);
    return { since: this.clock.iso(), keys: await keysOnRecord(log.tx, this.keyring, tenant) };
  }

  remember(tenant: Tenant, keys: Roster['keys']): void {
    const known = this.remembered.get(tenant.log)?.keys ?? {};
    for (const [id, end] of Object.entries(keys)) known[id] = earliestEnd(end, known[id]);
    this.remembered.set(tenant.log, { tenant, keys: known });
  }

  /** The keys whose revocation or earlier expiry this replica remembers, and a rollback has taken out of the roster. */
  async lostEnds(): Promise<[id: string, end: KeyEnd][]> {
    const logs = [...this.remembered.values()].map(({ tenant, keys }) => ({
      id: tenant.id,
      tenant,
      ends: Object.entries(keys).filter(([, end]) => end.revokedAt ?? end.expiresAt),
    }));
    const known = this.database.placements.reachable(logs).filter(({ ends }) => ends.length > 0);
    const standings = await this.read(known.map(({ tenant }) => tenant));
    return known.flatMap(({ tenant, ends }) => {
      const { version, keys } = standings.get(tenant.log) as KeyStandings;
      return ends.filter(([id, { revokedAt, expiresAt }]) => {
        const now = version && keys[id];
        return (
          now &&
          now.revokedAt === null &&
          (revokedAt !== null || earliestEnd(now, { expiresAt }).expiresAt !== now.expiresAt)
        );
      });
    });
  }

  /** Gives a roster to every log of release 0.1, from the keys that it has on record. */
  async adoptAll(signal: AbortSignal): Promise<void> {
    for (const { tenant, head } of await this.headsOf(this.database.placements.reachable(await this.tenants.list()))) {
      signal.throwIfAborted();
      if (awaitsRoster(head)) await this.adopt(tenant);
    }
  }

  private async readAfresh(tenant: Tenant): Promise<KeyStandings> {
    const scope = { tenants: [tenant.id], snapshot: true };
    const { head, roster, keys } = await this.database.appends.transaction(scope, async (tx) => {
      const { head, standings } = await this.states.read(
        tx,
        tenant,
        (await this.states.readLatestHeads(tx, [tenant]))[0],
      );
      const roster = rosterIn(standings);
      return { head, roster, keys: roster?.keys ?? (await keysOnRecord(tx, this.keyring, tenant)) };
    });
    if (awaitsRoster(head) && (await this.adopt(tenant))) return this.readAfresh(tenant);

    const standings: KeyStandings = {
      version: roster && digestIn(head, 'keys'),
      keys,
      endOf: (key) => {
        const remembered = this.remembered.get(tenant.log)?.keys[key.id];
        const end = keys[key.id] ?? (roster ? undefined : remembered);
        return end && earliestEnd(earliestEnd(end, remembered), key);
      },
    };
    if (roster) {
      this.remember(tenant, keys);
      this.vouched.set(tenant.log, standings);
    }
    return standings;
  }

  /** Returns whether the head now vouches for a roster. */
  private adopt(tenant: Tenant): Promise<boolean> {
    const begin = async (log: OpenLog) => {
      const roster = await this.open(log);
      if (roster) await log.setStanding('keys', JSON.stringify(roster));
      return roster !== undefined;
    };
    return this.editor.edit(tenant, begin, 0);
  }

  private async headsOf(tenants: readonly Tenant[]): Promise<{ tenant: Tenant; head: Head }[]> {
    const found = [];
    for (const batch of this.database.placements.inBatches(tenants)) {
      const heads = await this.database.appends.transaction({ tenants: idsOf(batch), snapshot: true }, (tx) =>
        this.states.readLatestHeads(tx, batch),
      );
      found.push(...batch.map((tenant, index) => ({ tenant, head: heads[index] as Head })));
    }
    return found;
  }
}
