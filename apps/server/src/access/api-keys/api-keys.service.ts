import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { ApiKey, NewApiKey } from '#contract';
import { Database, type Queries } from '#database';
import {
  LogEditor,
  type LogState,
  OpenLog,
  type Roster,
  rosterIn,
  serviceRecord,
  type ServiceRecord,
} from '../../log/index.js';
import {
  ALL_TENANTS,
  type Caller,
  capExpiry,
  Clock,
  invalidInput,
  Keyring,
  reaches,
  ServiceError,
  SYSTEM,
  type Tenant,
} from '../../platform/index.js';
import { TenantsService } from '../tenants/tenants.service.js';
import { ApiCredentials, CHANGE_SPREADS_MS } from './api-credentials.js';
import { saveApiKey, selectApiKeys, type StoredKey } from './api-keys.repository.js';
import { KeyRosters } from './key-rosters.js';
import { isAuthentic, recordingTenant, rowOf } from './key-rows.js';
import { earliestEnd, keyAsRecorded, keysOnRecord } from './keys-on-record.js';

const endsOf = (keys: readonly StoredKey[]) => Object.fromEntries(keys.map((key) => [key.id, earliestEnd(key)]));

/** Managing keys. Every change is recorded, and put in the log's roster, in the same transaction. */
@Injectable()
export class ApiKeysService {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly credentials: ApiCredentials,
    private readonly rosters: KeyRosters,
    private readonly tenants: TenantsService,
    private readonly editor: LogEditor,
  ) {}

  /** The token is returned this once, and only its keyed hash is kept. */
  async create({ name, role, tenant, expiresAt }: NewApiKey, caller: Caller): Promise<ApiKey & { token: string }> {
    const createdAt = this.clock.iso();
    if (expiresAt && expiresAt <= createdAt) throw invalidInput('expiresAt', 'must be in the future');
    const logTenant = await this.logFor(tenant, caller);
    const { id, token, tokenHash } = this.credentials.mint();
    // A person's role outlasts their session, and so may a key that they make.
    const granted = caller.session === undefined ? capExpiry(caller, expiresAt ?? undefined) : expiresAt;
    const end = { expiresAt: granted ?? null, revokedAt: null };
    const key = { id, tenant, name, role, tokenHash, createdAt, ...end };
    await this.editor.edit(logTenant, async (log) => {
      if (log.isClosed && role === 'writer' && tenant !== ALL_TENANTS)
        throw new ServiceError(
          'tenant_closed',
          'The tenant is closed, so a writer key would have nothing to write to.',
        );
      const roster = await this.rosters.open(log);
      // The key would be gone again once the roster was put back.
      if (!roster && (await log.state()).head.authentic) await log.soundState();
      await this.save(log, roster, key);
      log.record(keyRecord('key.created', caller, key));
    });
    return { ...this.view(key), token };
  }

  async list(caller: Caller, tenant?: string): Promise<ApiKey[]> {
    const logs = tenant === undefined ? await this.tenants.list(caller) : [await this.logFor(tenant, caller)];
    const reached = caller.tenant === ALL_TENANTS ? undefined : logs.map(({ name }) => name);
    const tenants = tenant === undefined ? reached : [tenant];
    if (tenants?.length === 0) return [];
    const rows = await this.database.readAll(logs.length === 1 ? logs : [], (tx) => selectApiKeys(tx, { tenants }));
    const named = new Set(rows.map(({ key }) => recordingTenant(key.tenant)));
    const standings = await this.rosters.read(logs.filter(({ name }) => named.has(name)));
    const byName = new Map(logs.map(({ name, log }) => [name, standings.get(log)]));

    return rows.flatMap((row): ApiKey[] => {
      if (!isAuthentic(this.keyring, row)) return [{ ...this.view(row.key), status: 'forged' }];
      // Without an end, it belongs to a log that once had this name.
      const end = byName.get(recordingTenant(row.key.tenant))?.endOf(row.key);
      return end ? [this.view({ ...row.key, ...end })] : [];
    });
  }

  revoke(id: string, caller: Caller): Promise<ApiKey> {
    return this.change(id, caller, (key) => [
      { ...key, revokedAt: this.clock.iso() },
      keyRecord('key.revoked', caller, key),
    ]);
  }

  /** Brings a key's expiry forward. It cannot be put back, or an expiring key could prolong itself. */
  expire(id: string, expiresAt: string, caller: Caller): Promise<ApiKey> {
    return this.change(id, caller, (key) => {
      if (key.expiresAt !== null && key.expiresAt < expiresAt) {
        const errors = [{ path: 'expiresAt', message: "must not be later than the key's present expiry" }];
        throw new ServiceError('invalid_request', 'A key cannot be prolonged. Create a new one.', { errors });
      }
      const changes = { expiresAt: { from: key.expiresAt, to: expiresAt } };
      return [
        { ...key, expiresAt },
        { ...keyRecord('key.updated', caller, key), changes },
      ];
    });
  }

  /** The writer keys of this tenant alone that still work. */
  async writersOf(tx: Queries, { tenant, standings }: LogState): Promise<StoredKey[]> {
    const ends = rosterIn(standings)?.keys ?? (await keysOnRecord(tx, this.keyring, tenant));
    return (await selectApiKeys(tx, { tenants: [tenant.name] }))
      .filter((row) => row.key.role === 'writer' && ends[row.key.id] && isAuthentic(this.keyring, row))
      .map(({ key }) => ({ ...key, ...ends[key.id] }))
      .filter((key) => this.view(key).status === 'active');
  }

  /** Revokes them as part of an edit. Pass the result to `spread` once that is committed. */
  async revokeWriters(log: OpenLog, caller: Caller): Promise<StoredKey[]> {
    const writers = await this.writersOf(log.tx, await log.state());
    const revoked = writers.map((key) => ({ ...key, revokedAt: this.clock.iso() }));
    await this.save(log, await this.rosters.open(log), ...revoked);
    for (const key of revoked) log.record(keyRecord('key.revoked', caller, key));
    return revoked;
  }

  /** Resolves when no replica goes by what these keys were before their change. */
  async spread(tenant: Tenant, changed: readonly StoredKey[]): Promise<void> {
    if (changed.length === 0) return;
    this.rosters.remember(tenant, endsOf(changed));
    await sleep(CHANGE_SPREADS_MS);
  }

  /** Ends again each key that a rollback has brought back, as far as this replica knew of it. */
  async repeatLostEnds(): Promise<void> {
    const lost = await this.rosters.lostEnds();
    await Promise.all(
      lost.map(([id, end]) =>
        end.revokedAt ? this.revoke(id, SYSTEM) : this.expire(id, end.expiresAt as string, SYSTEM),
      ),
    );
  }

  private async change(
    id: string,
    caller: Caller,
    apply: (key: StoredKey) => [StoredKey, ServiceRecord],
  ): Promise<ApiKey> {
    const unknown = new ServiceError('not_found', 'There is no such key.');
    const found = (await this.credentials.findAuthentic(id)) ?? (await this.findWithoutRow(id, caller));
    if (!found || !reaches(caller, found.tenant)) throw unknown;

    const tenant = await this.logFor(found.tenant, caller);
    const changed = await this.editor.edit(tenant, async (log) => {
      const roster = await this.rosters.open(log);
      const end = roster ? roster.keys[id] : (await keysOnRecord(log.tx, this.keyring, tenant))[id];
      if (!end) throw unknown;
      const before = { ...found, ...end };
      const [key, record] = end.revokedAt === null ? apply(before) : [before];
      // Also for a key that is already revoked, so that a row which was put back can be put right.
      await this.save(log, roster, key);
      if (record) log.record(record);
      return key;
    });
    await this.spread(tenant, [changed]);
    return this.view(changed);
  }

  /** So that a key whose row was changed or deleted can be revoked before the row is put back. */
  private async findWithoutRow(id: string, caller: Caller): Promise<StoredKey | undefined> {
    if (!this.credentials.isOurs(id)) return undefined;
    const tenants = await this.tenants.list(caller);
    const standings = await this.rosters.read(tenants);
    const tenant = tenants.find(({ log }) => standings.get(log)?.keys[id]);
    return tenant && this.database.read(tenant, (tx) => keyAsRecorded(tx, this.keyring, tenant, id));
  }

  private async save(log: OpenLog, roster: Roster | undefined, ...keys: StoredKey[]): Promise<void> {
    for (const key of keys) await saveApiKey(log.tx, rowOf(this.keyring, key));
    if (roster) await log.setStanding('keys', JSON.stringify({ ...roster, keys: { ...roster.keys, ...endsOf(keys) } }));
  }

  private logFor(tenant: string, caller: Caller): Promise<Tenant> {
    if (tenant === ALL_TENANTS && caller.tenant !== ALL_TENANTS) {
      throw new ServiceError('forbidden', 'A key for one tenant cannot manage keys for all.');
    }
    return this.tenants.get(recordingTenant(tenant), caller);
  }

  private view({ tokenHash, ...key }: StoredKey): ApiKey {
    const hasExpired = key.expiresAt !== null && this.clock.hasPassed(key.expiresAt);
    return { ...key, status: key.revokedAt ? 'revoked' : hasExpired ? 'expired' : 'active' };
  }
}

function keyRecord(action: string, caller: Caller, { id, name, role, tenant, expiresAt }: StoredKey): ServiceRecord {
  return serviceRecord(action, caller, {
    targets: [{ id, type: 'api_key', name }],
    metadata: { role, tenant, expiresAt },
  });
}
