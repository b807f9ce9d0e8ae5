import { type RawBuilder, sql } from 'kysely';
import { isOuterTenant, bytea, PREPARED, type Queries } from '#database';
import type { HeadFields } from './head.js';

export interface HeadRow {
  tenantId: number;
  fields: HeadFields;
  mac: string;
  /** A 64-bit hash of the whole row. Whoever makes another row with the same one only has it overwritten. */
  version: string;
}

export const selectHeads = (tx: Queries, tenantIds: number[]): Promise<HeadRow[]> =>
  selectWhere(tx, sql`tenant_id = any (${tenantIds}::integer[]) ${PREPARED}`);

/** Waits for the lock. Gives no row if the head is not there. */
export const lockHead = (tx: Queries, tenantId: number): Promise<HeadRow[]> =>
  selectWhere(tx, sql`tenant_id = ${tenantId}`, true);

async function selectWhere(tx: Queries, condition: RawBuilder<boolean>, locks = false): Promise<HeadRow[]> {
  const rows = await tx
    .selectFrom('heads')
    .select(['tenant_id', 'size', 'hash', 'frontier', 'signed_size', 'signed_root', 'governance', 'mac'])
    .select([
      sql<number>`date_part('epoch', recorded_at)`.as('recorded_at'),
      sql<string>`hash_record_extended(heads, 0)::text`.as('version'),
    ])
    .where(condition)
    .$if(locks, (query) => query.forUpdate())
    .execute();
  return rows.map((row) => ({
    tenantId: row.tenant_id,
    mac: row.mac,
    version: row.version,
    fields: {
      size: row.size,
      hash: row.hash,
      recordedAt: Math.round(row.recorded_at * 1000),
      frontier: row.frontier.match(/.{1,64}/g) ?? [],
      signedSize: row.signed_size,
      signedRoot: row.signed_root,
      governance: row.governance,
    },
  }));
}

/** A head with no MAC, for the first commit to replace. */
export async function insertBlankHead(tx: Queries, tenantId: number): Promise<void> {
  const none = bytea('');
  await tx
    .insertInto('heads')
    .values({
      tenant_id: tenantId,
      size: 0,
      signed_size: 0,
      recorded_at: new Date(0),
      ...{ hash: none, frontier: none, signed_root: none, governance: none, mac: none },
    })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** The logs that hold something which their head does not cover: the first such entry, or else null for a checkpoint. */
export async function selectBeyondHeads(tx: Queries, tenantIds: number[]): Promise<Map<number, number | null>> {
  const isTenant = isOuterTenant('h', tenantIds);
  const { rows } = await sql<{ tenant_id: number; seq: number | null }>`
    select tenant_id, seq from heads h,
      lateral (select min(seq) as seq from entries where ${isTenant} and seq > h.size) beyond,
      lateral (select max(size) as size from checkpoints where ${isTenant}) signed
    where tenant_id = any (${tenantIds}::integer[]) and (seq is not null or signed.size > signed_size)`.execute(tx);
  return new Map(rows.map(({ tenant_id, seq }) => [tenant_id, seq]));
}
