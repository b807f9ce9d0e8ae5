import { sql } from 'kysely';
import { bytea, PREPARED, type Queries } from '#database';
import type { Range } from '#ledger';
import { BLOCK_SIZE, blockOf } from '../../log/index.js';
import { SEGMENT_BYTES } from './bit-filter.js';

/** A summary of another version counts as absent, and is made again. How text folds depends on Unicode's. */
export const VERSION = `2, Unicode ${process.versions.unicode ?? ''}`;

export interface SummaryRow {
  block: number;
  /** The summary is of the block's entries up to this one. */
  lastSeq: number;
  contents: string;
  mac: string;
  counts: string;
  actors: string;
  filter: Buffer;
}

export type SummaryId = Pick<SummaryRow, 'block' | 'lastSeq' | 'contents'>;

/** The product is a subquery because it is not leakproof, and under row-level security would not reach the index. */
const inBlock = (block: unknown, lastSeq: unknown) =>
  sql`seq between (select ${block}::bigint * ${sql.lit(BLOCK_SIZE)}) and ${lastSeq}::bigint`;

const contentsOf = (tenantId: number, block: unknown, lastSeq: unknown) =>
  sql`(select sha256(string_agg(seal, '' order by seq)) from entries where tenant_id = ${tenantId} and ${inBlock(block, lastSeq)})`;

/** The summaries that a log lacks of its entries up to `reach`, newest first. A block with no entry needs none. */
export async function selectLacking(
  tx: Queries,
  tenantId: number,
  reach: number,
): Promise<Omit<SummaryId, 'contents'>[]> {
  const { rows } = await sql<Omit<SummaryId, 'contents'>>`
    select wanted as block, last_seq as "lastSeq" from (
      select wanted, least((wanted + 1)::bigint * ${sql.lit(BLOCK_SIZE)} - 1, ${reach}::bigint) as last_seq
      from generate_series(0, ${blockOf(reach)}::integer) wanted
      except select block, last_seq from summaries where tenant_id = ${tenantId} and version = ${VERSION}
    ) lacking, lateral (
      select from entries where tenant_id = ${tenantId} and ${inBlock(sql`wanted`, sql`last_seq`)} order by seq limit 1
    ) stored order by wanted desc`.execute(tx);
  return rows;
}

/** Writes nothing unless the block still has the contents that were summarised. The head must be locked. */
export async function saveSummary(tx: Queries, tenantId: number, summary: SummaryRow): Promise<void> {
  const { block, lastSeq, contents, mac, counts, actors, filter } = summary;
  const { rows } = await sql<{ contents: string }>`select ${contentsOf(tenantId, block, lastSeq)} as contents`.execute(
    tx,
  );
  if (rows[0]?.contents !== contents) return;
  await tx.deleteFrom('summaries').where('tenant_id', '=', tenantId).where('block', '=', block).execute();
  await tx
    .insertInto('summaries')
    .values({
      tenant_id: tenantId,
      block,
      last_seq: lastSeq,
      version: VERSION,
      contents: bytea(contents),
      mac: bytea(mac),
      counts,
      actors,
      filter,
    })
    .execute();
}

/** Call it in the transaction that purges or erases these entries, so that nothing derived from them outlasts it. */
export async function dropSummaries(tx: Queries, tenantId: number, seqs: readonly number[]): Promise<void> {
  const blocks = [...new Set(seqs.map(blockOf))];
  await sql`delete from summaries where tenant_id = ${tenantId} and block = any (${blocks}::integer[])`.execute(tx);
}

export async function selectPieces(
  tx: Queries,
  tenantId: number,
  piece: 'counts' | 'actors',
  [first, last]: Range,
): Promise<(SummaryId & { text: string })[]> {
  return tx
    .selectFrom('summaries')
    .select(['block', 'last_seq as lastSeq', 'contents', `${piece} as text`])
    .where('tenant_id', '=', tenantId)
    .where('block', '>=', first)
    .where('block', '<=', last)
    .where('version', '=', VERSION)
    .execute();
}

export interface Segment extends SummaryId {
  /** Of the probe that it answers, from 1. */
  place: number;
  count: number;
  bytes: string;
}

/** For each probe whose block has a summary, the segment that its key picks. */
export async function selectSegments(
  tx: Queries,
  tenantId: number,
  probes: { block: number; key: number }[],
): Promise<Segment[]> {
  const length = sql.lit(SEGMENT_BYTES);
  const { rows } = await sql<Segment>`
    select place, block, last_seq as "lastSeq", contents, count,
      substring(filter from key % count * ${length} + 1 for ${length}) as bytes
    from unnest(${probes.map(({ block }) => block)}::integer[], ${probes.map(({ key }) => key)}::integer[])
      with ordinality wanted (block, key, place)
    join (
      select block, last_seq, contents, filter, greatest(octet_length(filter) / ${length}, 1) as count from summaries
      where tenant_id = ${tenantId} and version = ${VERSION}
        and block between ${Math.min(...probes.map(({ block }) => block))} and ${Math.max(...probes.map(({ block }) => block))}
    ) summary using (block) ${PREPARED}`.execute(tx);
  return rows;
}

export interface SummaryDigests extends SummaryId {
  mac: string;
  /** The SHA-256 of `counts`, `actors` and `filter`, one after the other. */
  digest: string;
  /** Whether the block has those contents now. */
  isCurrent: boolean | null;
}

/** Of the summaries that end in a range of entries. */
export async function selectDigests(tx: Queries, tenantId: number, [from, to]: Range): Promise<SummaryDigests[]> {
  const { rows } = await sql<SummaryDigests>`
    select block, last_seq as "lastSeq", contents, mac, sha256(convert_to(counts || actors, 'UTF8') || filter) as digest,
      contents = ${contentsOf(tenantId, sql`s.block`, sql`s.last_seq`)} as "isCurrent"
    from summaries s where tenant_id = ${tenantId} and version = ${VERSION}
      and block between ${blockOf(from)} and ${blockOf(to)} and last_seq between ${from} and ${to}
  `.execute(tx);
  return rows;
}
