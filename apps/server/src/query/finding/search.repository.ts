import { sql } from 'kysely';
import { PREPARED, type Queries } from '#database';
import type { Term } from '#filter';
import type { Range } from '#ledger';
import { ACCESS_RECORD_PREFIX, blockOf, type Order, searchKey } from '../../log/index.js';
import { and, conditions, type Fragment, timeConditions } from './conditions.repository.js';
import type { Criteria } from './criteria.js';
import { isShort } from './windows.js';

interface Branch {
  /** From `from` to the end of `where`, with the entry as `e`. */
  source: Fragment;
  seq: Fragment;
}

/** The filters that have an index, from the most telling to the least. */
const INDEXED = ['target', 'actor', 'action'];
/** Beyond this size, writing and planning a query with a branch for each value costs more than its index saves. */
const MAX_BRANCHED_SIZE = 4000;

function indexedTerms({ terms = [] }: Criteria): Term[] {
  return INDEXED.flatMap((name) => terms.filter(({ field, negated }) => field === name && !negated));
}

export function hasIndex(criteria: Criteria): boolean {
  return indexedTerms(criteria).length + timeConditions(criteria).length > 0;
}

function leadingTerm(criteria: Criteria): Term | undefined {
  const values = (criteria.terms ?? []).reduce((sum, term) => sum + term.values.length, 0);
  // Each of its values has a branch, which repeats all the others.
  return indexedTerms(criteria).find(({ values: { length } }) => length * (values - length) <= MAX_BRANCHED_SIZE);
}

/** Queries that together give the matches, each readable in `seq` order from one index: one for each leading value. */
export function branches(tenantId: number, criteria: Criteria, [from, to]: Range | [Fragment, Fragment]): Branch[] {
  const lead = leadingTerm(criteria);
  const rest = conditions({ ...criteria, terms: criteria.terms?.filter((term) => term !== lead) });
  const onEntries = (...first: Fragment[]): Branch => ({
    seq: sql`e.seq`,
    source: sql`entries e where e.tenant_id = ${tenantId} and e.seq between ${from} and ${to} and ${and([...first, ...rest])}`,
  });
  // The offset fixes the join's order. Where statistics lag behind a log, Postgres would read all of it for each target.
  const byOtherTarget = (key: string): Branch => ({
    seq: sql`t.seq`,
    source: sql`entry_targets t, lateral (select * from entries where tenant_id = ${tenantId} and seq = t.seq offset 0) e
      where t.tenant_id = ${tenantId} and t.target_id = ${key} and t.seq between ${from} and ${to} and ${and(rest)}`,
  });

  if (!lead) return [onEntries()];
  return lead.values.flatMap((value) => {
    const key = searchKey(value);
    if (lead.field === 'target') return [onEntries(sql`e.target_id = ${key}`), byOtherTarget(key)];
    if (lead.field === 'actor') return [onEntries(sql`e.actor_id = ${key}`)];
    return [onEntries(...conditions({ ownRecords: true, terms: [{ field: 'action', values: [value] }] }))];
  });
}

/** A query for the numbers of the first entries in some ranges that meet `conditions`. */
export function candidates(
  tenantId: number,
  criteria: Criteria,
  ranges: Range[],
  order: Order,
  limit: number,
): Fragment {
  const first = sql`${sql.raw(order)} limit ${limit}`;
  const firstsIn = (range: Range | [Fragment, Fragment]) =>
    branches(tenantId, criteria, range).map(
      ({ seq, source }) => sql`(select ${seq} from ${source} order by ${seq} ${first})`,
    );
  const all = (queries: Fragment[]) => sql`(${sql.join(queries, sql` union all `)}) found`;
  // A subquery hides the array's length, for which Postgres would plan anew each time.
  const ends = (side: 0 | 1) => sql`(select ${ranges.map((range) => range[side])}::bigint[])`;

  // With few entries to read, and no index to choose, any plan will do.
  const found =
    isShort(ranges) && !hasIndex(criteria)
      ? sql`unnest(${ends(0)}, ${ends(1)}) stretch (low, high), lateral ${all(firstsIn([sql`low`, sql`high`]))} ${PREPARED}`
      : all(ranges.flatMap(firstsIn));
  return sql`select distinct seq from ${found} order by seq ${first}`;
}

/** The first entries of a range that meet a term on their actor or their targets. */
export async function selectNamed(
  tx: Queries,
  tenantId: number,
  term: Term,
  range: Range,
  limit: number,
): Promise<number[]> {
  const query = candidates(tenantId, { ownRecords: true, terms: [term] }, [range], 'asc', limit);
  return (await sql<{ seq: number }>`${query}`.execute(tx)).rows.map(({ seq }) => seq);
}

/** Whether any of these entries has the id as its actor or a target, other than in the record of who looked. */
export async function isNamedIn(tx: Queries, tenantId: number, id: string, seqs: number[]): Promise<boolean> {
  const namedAs = (field: string) => and(conditions({ ownRecords: true, terms: [{ field, values: [id] }] }));
  const { rows } = await sql`
    select from entries e where e.tenant_id = ${tenantId} and e.seq = any (${seqs}::bigint[])
      and not starts_with(e.action, ${ACCESS_RECORD_PREFIX}) and (${namedAs('actor')} or ${namedAs('target')})
    limit 1`.execute(tx);
  return rows.length > 0;
}

/** The blocks of a range that hold an entry from the criteria's time range, by one index probe each. */
export async function selectBlocksInTime(
  tx: Queries,
  tenantId: number,
  criteria: Criteria,
  [from, to]: Range,
): Promise<number[]> {
  const { rows } = await sql<{ block: number }>`
    select found.block from generate_series(${blockOf(from)}::integer, ${blockOf(to)}::integer) wanted, lateral (
      select e.block from entries e
      where e.tenant_id = ${tenantId} and e.block = wanted and ${and(timeConditions(criteria))}
      order by e.occurred_ns limit 1
    ) found order by found.block`.execute(tx);
  return rows.map(({ block }) => block);
}
