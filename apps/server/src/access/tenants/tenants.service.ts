import { randomInt, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { TENANT_NAME } from '#contract';
import { Database } from '#database';
import { LogEditor, type Roster, serviceRecord } from '../../log/index.js';
import {
  ALL_TENANTS,
  type Caller,
  Clock,
  DEFAULT_TENANT,
  ExpiringCache,
  insertTenant,
  reaches,
  selectTenants,
  ServiceError,
  SYSTEM,
  type Tenant,
} from '../../platform/index.js';

const CACHE_MS = 60_000;

const isTheirs = (tenant: Tenant, { log = tenant.log }: Caller) => log === tenant.log;

/** Rolls back a log that was begun for a name which is taken. */
class NameTaken extends Error {}

@Injectable()
export class TenantsService {
  private readonly cache = new ExpiringCache(CACHE_MS, async (name) => {
    return (await this.database.appends.transaction({ tenants: [] }, (tx) => selectTenants(tx, name)))[0];
  });

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly editor: LogEditor,
  ) {}

  /** A tenant that is not the caller's is refused exactly as one that does not exist. */
  async get(name: string, caller: Caller): Promise<Tenant> {
    const tenant = reaches(caller, name) && TENANT_NAME.test(name) ? await this.cache.get(name) : undefined;
    if (!tenant || !isTheirs(tenant, caller)) throw new ServiceError('tenant_not_found', 'There is no such tenant.');
    return tenant;
  }

  /** The tenant that `get` would give, if that takes no waiting. */
  recall(name: string, caller: Caller): Tenant | undefined {
    const tenant = reaches(caller, name) ? this.cache.recall(name) : undefined;
    return tenant && isTheirs(tenant, caller) ? tenant : undefined;
  }

  async list(caller: Caller = SYSTEM): Promise<Tenant[]> {
    const named =
      caller.tenant === ALL_TENANTS || caller.tenants
        ? await this.database.readAll([], selectTenants)
        : [(await this.find(caller.tenant)) ?? []].flat();
    return named.filter((tenant) => reaches(caller, tenant.name) && isTheirs(tenant, caller));
  }

  /** For the service's own use: it asks for no caller. */
  find(name: string): Promise<Tenant | undefined> {
    return this.cache.get(name);
  }

  getDefault(): Promise<Tenant> {
    return this.get(DEFAULT_TENANT, SYSTEM);
  }

  async create(name: string, caller: Caller): Promise<Tenant> {
    const tenant = await this.tryCreate(name, caller);
    if (!tenant) throw new ServiceError('tenant_exists', 'A tenant with this name already exists.');
    return tenant;
  }

  /** Returns the default tenant if this call made it, which is so at the first start alone. */
  async ensureDefault(): Promise<Tenant | undefined> {
    return (await this.cache.get(DEFAULT_TENANT)) ? undefined : this.tryCreate(DEFAULT_TENANT, SYSTEM);
  }

  private async tryCreate(name: string, caller: Caller): Promise<Tenant | undefined> {
    // Random, so that after a restore an id that a replica has cached is not given to another tenant.
    const tenant = { id: randomInt(1, 2 ** 31), name, log: randomUUID(), createdAt: this.clock.iso() };
    try {
      await this.editor.create(tenant, async (log) => {
        if (!(await insertTenant(log.tx, tenant))) throw new NameTaken();
        log.record(serviceRecord('tenant.created', caller, { targets: [{ id: name, type: 'tenant' }] }));
        await log.setStanding('keys', JSON.stringify({ since: tenant.createdAt, keys: {} } satisfies Roster));
      });
    } catch (error) {
      if (error instanceof NameTaken) return undefined;
      throw error;
    }
    this.cache.forget(name);
    return tenant;
  }
}
