import { sql } from 'kysely';
import type { Queries } from '#database';
import type { Tenant } from './tenant.js';

const toTenant = ({ id, name, log, created_at }: Omit<Tenant, 'createdAt'> & { created_at: Date }): Tenant => ({
  id,
  name,
  log,
  createdAt: new Date(created_at).toJSON(),
});

export async function selectTenants(tx: Queries, name?: string): Promise<Tenant[]> {
  const all = tx.selectFrom('tenants').selectAll().orderBy('name');
  return (await (name === undefined ? all : all.where('name', '=', name)).execute()).map(toTenant);
}

export async function selectTenantsAfter(tx: Queries, name: string, limit: number): Promise<Tenant[]> {
  const rows = tx.selectFrom('tenants').selectAll().where('name', '>', name).orderBy('name').limit(limit);
  return (await rows.execute()).map(toTenant);
}

export async function selectTenantsById(tx: Queries, ids: number[]): Promise<Tenant[]> {
  if (ids.length === 0) return [];
  return (await tx.selectFrom('tenants').selectAll().where('id', 'in', ids).execute()).map(toTenant);
}

/** In one value, since there may be very many. */
export async function selectTenantIds(tx: Queries): Promise<number[]> {
  const { rows } = await sql<{ ids: number[] | null }>`select json_agg(id) as ids from tenants`.execute(tx);
  return rows[0]?.ids ?? [];
}

/** Returns false if the name or the id is taken. */
export async function insertTenant(tx: Queries, { createdAt, ...tenant }: Tenant): Promise<boolean> {
  const inserted = await tx
    .insertInto('tenants')
    .values({ ...tenant, created_at: createdAt })
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .execute();
  return inserted.length > 0;
}
