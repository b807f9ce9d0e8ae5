import { type RawBuilder, sql } from 'kysely';
import { RESERVED_PREFIX } from '#events';
import { fold, type Term } from '#filter';
import { escapeText, PARTS } from '#ledger';
import { isSharedTimeKey, searchKey, tagKey, timeKey } from '../../log/index.js';
import { actionCriteria, type Criteria } from './criteria.js';

// Criteria as SQL on an entry `e`. Under row-level security only leakproof comparisons reach an index, so all that
// must use one is = or a range.

export type Fragment = RawBuilder<unknown>;

/** The filters whose one value is in a column. */
export const COLUMNS: Partial<Record<string, string>> = {
  action: 'e.action',
  actor: 'e.actor_id',
  outcome: 'e.outcome',
  severity: 'e.severity',
  service: 'e.service',
  requestId: 'e.request_id',
  traceId: 'e.trace_id',
};

const ALL_TEXT = sql.raw(`concat_ws(',', ${PARTS.map((part) => `e.${part}`).join(', ')}) collate "C"`);
/** Without its `Z`, so that it sorts before the same second with a fraction. */
const OCCURRED_AT = sql`substring(e.core from ',"occurredAt":"([^"Z]*)') collate "C"`;

export const and = (conditions: Fragment[]): Fragment => sql`(${sql.join([sql`true`, ...conditions], sql` and `)})`;
const or = (conditions: Fragment[]): Fragment => sql`(${sql.join([sql`false`, ...conditions], sql` or `)})`;
const holds = (text: Fragment, piece: string) => sql`strpos(${text}, ${piece}) > 0`;

/** No text sorts after the last code point twice over, in UTF-8 or as bytes. */
export function actionConditions({ action, actionPrefix }: ReturnType<typeof actionCriteria>): Fragment[] {
  if (action !== undefined) return [sql`e.action = ${action}`];
  if (actionPrefix === undefined) return [];
  return [sql`e.action >= ${actionPrefix} and e.action < ${`${actionPrefix}\u{10ffff}\u{10ffff}`}`];
}

/** Times that share a key are told apart by their text. */
function occurred(comparison: '>=' | '<', time: string): Fragment {
  const key = timeKey(time);
  const byKey = (operator: string) => sql`e.occurred_ns ${sql.raw(operator)} ${key}::bigint`;
  if (!isSharedTimeKey(key)) return byKey(comparison);
  const shortest = time.slice(0, 19) + time.slice(19, -1).replace(/\.?0*$/, '');
  const byText = sql`${OCCURRED_AT} ${sql.raw(comparison)} ${shortest}`;
  return and([byKey(comparison === '<' ? '<=' : '>='), or([byKey('<>'), byText])]);
}

export function timeConditions({ from, to }: Criteria): Fragment[] {
  return [...(from === undefined ? [] : [occurred('>=', from)]), ...(to === undefined ? [] : [occurred('<', to)])];
}

/** Undefined where no column has the answer. */
function onColumns({ field, values }: Term): Fragment | undefined {
  if (field === 'action') return or(values.map((action) => and(actionConditions(actionCriteria(action)))));
  if (field === 'tag') return or(values.map((tag) => holds(sql`e.tags`, tagKey(tag))));
  const keys = sql`any (${values.map(searchKey)}::text[])`;
  if (field === 'target') {
    return sql`(e.target_id = ${keys} or exists (
      select from entry_targets t where t.tenant_id = e.tenant_id and t.seq = e.seq and t.target_id = ${keys}
    ))`;
  }
  const column = COLUMNS[field];
  return column === undefined ? undefined : sql`${sql.ref(column)} = ${keys}`;
}

/** Passes every match and few other entries. Postgres cannot fold text beyond ASCII as `fold` does, so all that passes. */
function roughlyOnContent({ field, values }: Term): Fragment {
  if (field !== 'q')
    return or(values.map((value) => holds(sql.ref(`e.${field.split('.', 1).join()}`), escapeText(value))));
  const isBeyondAscii = sql`length(convert_to(text, 'UTF8'), 'UTF8') <> octet_length(text)`;
  const tests = [isBeyondAscii, ...values.map((text) => holds(sql`text`, escapeText(fold(text))))];
  return sql`(select ${or(tests)} from (select lower(${ALL_TEXT}) as text offset 0) once)`;
}

/** Exact but for `contentTerms`, which the caller must apply to what it gets. */
export function conditions(criteria: Criteria): Fragment[] {
  const exact: Fragment[] = timeConditions(criteria);
  const rough: Fragment[] = [];
  if (!criteria.ownRecords) exact.push(sql`left(e.action, ${sql.lit(RESERVED_PREFIX.length)}) <> ${RESERVED_PREFIX}`);
  for (const term of criteria.terms ?? []) {
    const condition = onColumns(term);
    if (condition) exact.push(term.negated ? sql`(${condition}) is not true` : condition);
    else if (!term.negated) rough.push(roughlyOnContent(term));
  }
  return [...exact, ...rough];
}
