import type { Queries } from '#database';
import type { Range } from '#ledger';
import { type Governance, MAX_SIZE } from '../../log/index.js';
import { aliasesOf } from '../redacting/by-policy.js';
import { toCriteria } from './criteria.js';
import { findEntries } from './find-entries.js';
import { selectNamed } from './search.repository.js';

const firstOf = (seqs: number[], limit: number) => [...new Set(seqs)].sort((a, b) => a - b).slice(0, limit);

/** The first entries of a range that search says have one of these ids as their actor or a target. */
export async function findMentions(
  tx: Queries,
  tenantId: number,
  ids: readonly string[],
  range: Range,
  limit: number,
): Promise<number[]> {
  const namedAs = (field: string) => selectNamed(tx, tenantId, { field, values: [...ids] }, range, limit);
  const [asActor, asTarget] = [await namedAs('actor'), await namedAs('target')];
  return firstOf([...asActor, ...asTarget], limit);
}

/** The same for a person under any spelling, with the entries in which they acted for someone else. */
export async function findPerson(
  tx: Queries,
  governance: Governance,
  id: string,
  [from, to]: Range,
  limit: number,
): Promise<number[]> {
  const { tenant } = governance;
  const seqs = await findMentions(tx, tenant.id, await aliasesOf(governance, id), [from, to], limit);
  const walk = { range: [from, seqs[limit - 1] ?? to] as Range, order: 'asc' as const, stepSize: limit };
  const criteria = await toCriteria({ action: '*', 'actor.impersonatedBy.id': id }, governance);
  const enough = seqs.length + limit;
  for await (const { rows } of findEntries(tx, tenant.id, criteria, walk)) {
    if (seqs.push(...rows.map(({ seq }) => seq)) >= enough) break;
  }
  return firstOf(seqs, limit);
}

/** Whether any of the application's events has an id as its actor, a target, or who acted for someone else. */
export async function isInEvents(tx: Queries, governance: Governance, id: string): Promise<boolean> {
  const walk = { range: [1, MAX_SIZE] as Range, order: 'desc' as const, stepSize: 1 };
  for (const name of ['actor', 'target', 'actor.impersonatedBy.id']) {
    const criteria = await toCriteria({ [name]: id }, governance);
    for await (const { rows } of findEntries(tx, governance.tenant.id, criteria, walk))
      if (rows.length > 0) return true;
  }
  return false;
}
