import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { AuditEvent } from '#events';
import { canonicalize } from '#ledger';
import { ALL_TENANTS, type Caller, capExpiry, OPERATOR, reaches, type Role, SYSTEM } from '../access/caller.js';
import { ServiceError } from '../core/errors.js';
import { ExpiringCache } from '../core/expiring-cache.js';
import { Keyring, sameSecret } from '../keyring/keyring.js';
import { LogEditor } from '../log/log-editor.js';
import { serviceRecord } from '../log/service-record.js';
import { DEFAULT_TENANT, type Tenant } from '../tenants/tenant.js';
import { TenantsService } from '../tenants/tenants.service.js';
import {
  type ApiKey,
  type ApiKeyRow,
  KEY_REVOKED,
  logHasRevocation,
  saveApiKey,
  selectApiKeys,
} from './api-keys.repository.js';

export const API_TOKEN_PREFIX = 'tsk_';

export interface NewApiKey {
  name: string;
  role: Role;
  tenant: string;
  expiresAt?: string;
}

export type ApiKeyView = Omit<ApiKey, 'tokenHash'> & { status: 'active' | 'expired' | 'revoked' | 'forged' };

const ID_LENGTH = 20;
const ID_RANDOM_LENGTH = 12;
/** A change to a key is answered only after this long, so that by then no replica has the old row. */
const CACHE_MS = 1000;
const REVOCATION_CACHE_MS = 60_000;

const hasExpired = ({ expiresAt }: ApiKey) => expiresAt !== null && Date.parse(expiresAt) <= Date.now();

@Injectable()
export class ApiKeysService {
  /** Null for a revoked key, which is remembered too: its holder may well go on trying. */
  private readonly usable = new ExpiringCache(CACHE_MS, async (id) => {
    const key = await this.findAuthentic(id);
    if (!key) return undefined;
    return key.revokedAt === null && !(await this.revokedInLog.get(`${key.tenant} ${id}`)) ? key : null;
  });

  /** A row from before a revocation still has a good MAC, so putting it back must not be enough. */
  private readonly revokedInLog = new ExpiringCache(REVOCATION_CACHE_MS, async (tenantAndId) => {
    const [name = '', id = ''] = tenantAndId.split(' ');
    const tenant = await this.logFor(name, SYSTEM);
    return this.database.appends.transaction({ tenants: [tenant.id] }, (tx) => logHasRevocation(tx, tenant.id, id));
  });

  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly tenants: TenantsService,
    private readonly editor: LogEditor,
  ) {}

  async authenticate(token: string): Promise<Caller | undefined> {
    const key = await this.findUsable(token.slice(API_TOKEN_PREFIX.length, API_TOKEN_PREFIX.length + ID_LENGTH));
    return key && sameSecret(key.tokenHash, this.keyring.mac('api-token', token)) ? toCaller(key) : undefined;
  }

  /** The caller with this id, while their key works. What they have handed out is good only until then. */
  async holderOf(id: string): Promise<Caller | undefined> {
    if (id === OPERATOR.id) return OPERATOR;
    const key = await this.findUsable(id);
    return key && toCaller(key);
  }

  /** The token is returned this once, and only its keyed hash is kept. */
  async create({ name, role, tenant, expiresAt }: NewApiKey, caller: Caller): Promise<ApiKeyView & { token: string }> {
    const logTenant = await this.logFor(tenant, caller);
    const id = this.idFrom(randomBytes(ID_RANDOM_LENGTH / 2).toString('hex'));
    const token = `${API_TOKEN_PREFIX}${id}_${randomBytes(32).toString('base64url')}`;
    const row = this.toRow({
      ...{ id, tenant, name, role },
      tokenHash: this.keyring.mac('api-token', token),
      createdAt: new Date().toISOString(),
      expiresAt: capExpiry(caller, expiresAt) ?? null,
      revokedAt: null,
    });
    await this.editor.edit(logTenant, async (log) => {
      await saveApiKey(log.tx, row);
      log.record(keyRecord('key.created', caller, row.key));
    });
    return { ...this.view(row), token };
  }

  async list(caller: Caller, tenant?: string): Promise<ApiKeyView[]> {
    const only = tenant ?? (caller.tenant === ALL_TENANTS ? undefined : caller.tenant);
    if (only !== undefined) await this.logFor(only, caller);
    const rows = await this.database.reads.transaction({ tenants: [] }, (tx) => selectApiKeys(tx, { tenant: only }));
    return rows.map((row) => this.view(row));
  }

  revoke(id: string, caller: Caller): Promise<ApiKeyView> {
    return this.change(id, caller, (key) => [
      { ...key, revokedAt: new Date().toISOString() },
      keyRecord(KEY_REVOKED, caller, key),
    ]);
  }

  /** Brings a key's expiry forward. It cannot be put back, or an expiring key could prolong itself. */
  expire(id: string, expiresAt: string, caller: Caller): Promise<ApiKeyView> {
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

  private async change(id: string, caller: Caller, apply: (key: ApiKey) => [ApiKey, AuditEvent]): Promise<ApiKeyView> {
    const unknown = new ServiceError('not_found', 'There is no such key.');
    const found = await this.findAuthentic(id);
    if (!found || !reaches(caller, found.tenant)) throw unknown;

    const view = await this.editor.edit(await this.logFor(found.tenant, caller), async (log) => {
      const [row] = await selectApiKeys(log.tx, { id, lock: true });
      if (!row || !this.isAuthentic(row)) throw unknown;
      if (row.key.revokedAt !== null) return this.view(row);
      const [key, record] = apply(row.key);
      const changed = this.toRow(key);
      await saveApiKey(log.tx, changed);
      log.record(record);
      return this.view(changed);
    });
    await sleep(CACHE_MS);
    return view;
  }

  private async findUsable(id: string): Promise<ApiKey | undefined> {
    const key = await this.usable.get(id);
    return key && !hasExpired(key) ? key : undefined;
  }

  private async findAuthentic(id: string): Promise<ApiKey | undefined> {
    if (!sameSecret(id, this.idFrom(id.slice(0, ID_RANDOM_LENGTH)))) return undefined;
    const [row] = await this.database.appends.transaction({ tenants: [] }, (tx) => selectApiKeys(tx, { id }));
    return row && this.isAuthentic(row) ? row.key : undefined;
  }

  /** An id ends in a MAC of its start, so that a stranger's guesses never reach the database. */
  private idFrom(start: string): string {
    return (start + this.keyring.mac('api-key', start)).slice(0, ID_LENGTH);
  }

  /** The tenant whose log records changes to a key. */
  private logFor(tenant: string, caller: Caller): Promise<Tenant> {
    if (tenant !== ALL_TENANTS) return this.tenants.get(tenant, caller);
    if (caller.tenant !== ALL_TENANTS)
      throw new ServiceError('forbidden', 'A key for one tenant cannot manage keys for all.');
    return this.tenants.get(DEFAULT_TENANT, caller);
  }

  private toRow(key: ApiKey): ApiKeyRow {
    return { key, mac: this.keyring.mac('api-key', canonicalize(key)) };
  }

  private isAuthentic(row: ApiKeyRow): boolean {
    return sameSecret(row.mac, this.toRow(row.key).mac);
  }

  private view(row: ApiKeyRow): ApiKeyView {
    const { tokenHash, ...key } = row.key;
    if (!this.isAuthentic(row)) return { ...key, status: 'forged' };
    return { ...key, status: key.revokedAt ? 'revoked' : hasExpired(row.key) ? 'expired' : 'active' };
  }
}

function toCaller({ id, name, role, tenant, expiresAt }: ApiKey): Caller {
  return { id, name, role: role as Role, tenant, expiresAt: expiresAt ?? undefined };
}

function keyRecord(action: string, caller: Caller, { id, name, role, tenant, expiresAt }: ApiKey): AuditEvent {
  return serviceRecord(action, caller, {
    targets: [{ id, type: 'api_key', name }],
    metadata: { role, tenant, expiresAt },
  });
}
