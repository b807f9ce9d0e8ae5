import { sql } from 'kysely';
import type { Queries } from '#database';

// Spelled as the index's own condition.
export const IS_SUBSCRIPTION = sql`policy.kind >= 'subscription:' and policy.kind < 'subscription;'`;

export async function insertProgress(tx: Queries, tenantId: number, id: string, encrypted: string): Promise<void> {
  await tx.insertInto('subscription_progress').values({ tenant_id: tenantId, id, encrypted, nudged: true }).execute();
}

/** Makes a subscription due, even if the replica that has it is about to put it to sleep. */
export async function nudge(tx: Queries, tenantId: number, id: string): Promise<void> {
  await tx
    .updateTable('subscription_progress')
    .set({ nudged: true })
    .where('tenant_id', '=', tenantId)
    .where('id', '=', id)
    .execute();
}

export async function deleteProgress(tx: Queries, tenantId: number, id: string): Promise<void> {
  await tx.deleteFrom('subscription_progress').where('tenant_id', '=', tenantId).where('id', '=', id).execute();
}

export type StoredProgress = (tenantId: number, id: string) => string | null | undefined;

export async function selectProgress(tx: Queries, tenantIds: number[]): Promise<StoredProgress> {
  const rows = await tx
    .selectFrom('subscription_progress')
    .select(['tenant_id', 'id', 'encrypted'])
    .where('tenant_id', 'in', tenantIds)
    .execute();
  const stored = new Map(rows.map(({ tenant_id, id, encrypted }) => [`${tenant_id} ${id}`, encrypted]));
  return (tenantId, id) => stored.get(`${tenantId} ${id}`);
}

/** Those of these tenants that have a subscription. */
export async function selectSubscribers(tx: Queries, tenantIds: number[]): Promise<Set<number>> {
  const { rows } = await sql<{ tenant_id: number }>`
    select distinct tenant_id from policies policy
    where tenant_id = any (${tenantIds}::integer[]) and ${IS_SUBSCRIPTION}`.execute(tx);
  return new Set(rows.map(({ tenant_id }) => tenant_id));
}

/** When the first entry after `seq` was recorded, in epoch milliseconds. */
export async function selectNextRecordedAt(tx: Queries, tenantId: number, seq: number): Promise<number | undefined> {
  const { rows } = await sql<{ seconds: number }>`
    select date_part('epoch', recorded_at) as seconds from entries
    where tenant_id = ${tenantId} and seq > ${seq} order by seq limit 1`.execute(tx);
  return rows[0] && rows[0].seconds * 1000;
}
