import type { Jwks } from '#ledger';
import { Connection, type ConnectionOptions } from './connection.js';
import { TenantApi } from './tenant-api.js';
import type { ApiKey, NewApiKey, Tenant } from './types.js';

/** The routes that belong to no one tenant, and the way to those that do. */
export class ServiceApi {
  readonly connection: Connection;

  constructor(options: ConnectionOptions) {
    this.connection = new Connection(options);
  }

  tenant(name: string): TenantApi {
    return new TenantApi(this.connection, name);
  }

  jwks(): Promise<Jwks> {
    return this.connection.json('GET', '/.well-known/jwks.json');
  }

  async tenants(): Promise<Tenant[]> {
    return (await this.connection.json<{ tenants: Tenant[] }>('GET', '/v1/tenants')).tenants;
  }

  createTenant(name: string): Promise<Tenant> {
    return this.connection.json('POST', '/v1/tenants', { body: { name } });
  }

  async keys(tenant?: string): Promise<ApiKey[]> {
    return (await this.connection.json<{ keys: ApiKey[] }>('GET', '/v1/keys', { query: { tenant } })).keys;
  }

  createKey(key: NewApiKey): Promise<ApiKey & { token: string }> {
    return this.connection.json('POST', '/v1/keys', { body: key });
  }

  expireKey(id: string, expiresAt: string): Promise<ApiKey> {
    return this.connection.json('PATCH', `/v1/keys/${encodeURIComponent(id)}`, { body: { expiresAt } });
  }

  revokeKey(id: string): Promise<ApiKey> {
    return this.connection.json('DELETE', `/v1/keys/${encodeURIComponent(id)}`);
  }
}
