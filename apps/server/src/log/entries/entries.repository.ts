import { type RawBuilder, sql } from 'kysely';
import type { Receipt } from '#contract';
import { type ColumnKind, ENTRY_COLUMNS, type EntryRow, PREPARED, type Queries, selectForEach } from '#database';
import type { Range } from '#ledger';
import { pacedMap } from '../../platform/index.js';
import { FIELD_END, NULL, parseEntryText } from './row-text.js';

export type Order = 'asc' | 'desc';

export interface EntryPage<Row = EntryRow> {
  rows: Row[];
  /** Whether the page stopped at its limit of rows or bytes, so that more may follow. */
  full: boolean;
}

/** A row that is yet to go through `parseEntryText`. */
export interface RowText {
  seq: number;
  text: string;
}

/** Keeps a page of the largest events from taking hundreds of megabytes. */
const PAGE_BYTES = 4 * 2 ** 20;

function asText([name, kind]: [string, ColumnKind]): string {
  if (kind === 'time') return `(date_part('epoch', ${name}) * 1000)::text`;
  return kind.startsWith('bytes') ? `encode(${name}, 'hex')` : `${name}::text collate "C"`;
}

const ROW_TEXT = sql`array_to_string(array[${sql.raw(Object.entries(ENTRY_COLUMNS).map(asText).join())}], ${FIELD_END}, ${NULL})`;

async function selectTexts(
  tx: Queries,
  tenantId: number,
  where: RawBuilder<unknown>,
  order: Order,
  limit: number,
): Promise<EntryPage<RowText>> {
  const direction = sql.raw(order);
  const { rows } = await sql<RowText>`
    select seq, text from (
      select seq, text, sum(octet_length(text)) over (order by seq ${direction} rows unbounded preceding) as bytes_so_far
      from (
        select seq, ${ROW_TEXT} as text from entries
        where tenant_id = ${tenantId} and ${where} order by seq ${direction} limit ${limit}
      ) found
    ) page
    where bytes_so_far - octet_length(text) < ${PAGE_BYTES} order by seq ${direction}`.execute(tx);
  const bytes = rows.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0);
  return { rows, full: rows.length === limit || bytes >= PAGE_BYTES };
}

async function selectPage(...query: Parameters<typeof selectTexts>): Promise<EntryPage> {
  const { rows, full } = await selectTexts(...query);
  return { rows: await pacedMap(rows, ({ text }) => parseEntryText(text)), full };
}

/** For a pass over many rows. Parsing each only when its turn comes spares the collector from moving its pieces. */
export function selectRange(
  tx: Queries,
  tenantId: number,
  [from, to]: Range,
  limit: number,
): Promise<EntryPage<RowText>> {
  return selectTexts(tx, tenantId, sql`seq between ${from} and ${to}`, 'asc', limit);
}

/** The first of these entries that exist and fit in a page. */
export async function selectSeqs(
  tx: Queries,
  tenantId: number,
  seqs: number[],
  order: Order = 'asc',
): Promise<EntryPage> {
  if (seqs.length === 0) return { rows: [], full: false };
  return selectPage(tx, tenantId, sql`seq = any (${seqs}::bigint[])`, order, seqs.length + 1);
}

/** The entries whose numbers a query gives, which must be at most `limit`. */
export function selectFound(
  tx: Queries,
  tenantId: number,
  seqs: RawBuilder<unknown>,
  order: Order,
  limit: number,
): Promise<EntryPage> {
  return selectPage(tx, tenantId, sql`seq = any (array(${seqs}))`, order, limit);
}

export function selectByAction(tx: Queries, tenantId: number, action: string, [from, to]: Range): Promise<EntryPage> {
  return selectPage(tx, tenantId, sql`action = ${action} and seq between ${from} and ${to}`, 'asc', 200);
}

/** Gives an entry's second and later targets, as search knows them. There may be very many, so each list is parsed when asked for. */
export type OtherTargets = (seq: number) => string[];

export async function selectOtherTargets(
  tx: Queries,
  tenantId: number,
  seqs: Range | { of: number[] },
): Promise<OtherTargets> {
  const rows = await tx
    .selectFrom('entry_targets')
    .select(['seq', sql<string>`json_agg(target_id)::text`.as('ids')])
    .where('tenant_id', '=', tenantId)
    .where(
      'of' in seqs
        ? sql<boolean>`seq = any (${seqs.of}::bigint[])`
        : sql<boolean>`seq between ${seqs[0]} and ${seqs[1]}`,
    )
    .groupBy('seq')
    .execute();
  const lists = new Map(rows.map(({ seq, ids }) => [seq, ids]));
  return (seq) => (lists.has(seq) ? (JSON.parse(lists.get(seq) as string) as string[]) : []);
}

/** The lowest and highest number of the entries stored in a range. */
export async function selectExtent(
  tx: Queries,
  tenantId: number,
  from: number | undefined,
  to?: number,
): Promise<Range | undefined> {
  const { first, last } = await tx
    .selectFrom('entries')
    .select([sql<number | null>`min(seq)`.as('first'), sql<number | null>`max(seq)`.as('last')])
    .where('tenant_id', '=', tenantId)
    .$if(from !== undefined, (query) => query.where('seq', '>=', from as number))
    .$if(to !== undefined, (query) => query.where('seq', '<=', to as number))
    .modifyEnd(PREPARED)
    .executeTakeFirstOrThrow();
  return first === null || last === null ? undefined : [first, last];
}

export interface KnownId {
  eventId: string;
  /** Null once an erasure has dropped it. */
  fingerprint: string | null;
  receipt: Receipt;
}

/** Takes and gives ids by tenant. */
export async function selectKnownIds(tx: Queries, wanted: Map<number, string[]>): Promise<Map<number, KnownId[]>> {
  const asking = [...wanted].filter(([, ids]) => ids.length > 0);
  const found = await selectForEach<Omit<KnownId, 'receipt'> & { seq: number; hash: string; recordedAt: Date }>(
    tx,
    asking.map(([tenantId]) => tenantId),
    (isTenant, tenant) => sql`
      select known.* from jsonb_array_elements_text(
        ${JSON.stringify(Object.fromEntries(asking))}::jsonb -> ${tenant}::text
      ) wanted (id), lateral (
        select event_id as "eventId", fingerprint, seq, hash, recorded_at as "recordedAt"
        from entries where ${isTenant} and event_id = wanted.id limit 1
      ) known`,
  );
  return new Map(
    [...found].map(([tenantId, rows]) => [
      tenantId,
      rows.map(({ seq, hash, recordedAt, ...known }) => ({
        ...known,
        receipt: { seq, hash, recordedAt: new Date(recordedAt).toJSON() },
      })),
    ]),
  );
}
