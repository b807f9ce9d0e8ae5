import type { ErasureCounts, Filter } from '#contract';
import { isPath, termsOf } from '#filter';
import { Governance } from '../../log/index.js';
import { aliasesOf } from '../../query/index.js';

/** As much of a stored stream or alert as can name a person. */
interface Subscription {
  kind: 'stream' | 'alert';
  name: string;
  filter?: Filter;
  condition?: { filter?: Filter };
}

/**
 * The settings in force that name a person, which an erasure leaves for whoever made them to change. `names` are the
 * person's names and addresses in lower case, by which a path or a text may find them too.
 */
export async function stillNaming(
  governance: Governance,
  subject: string,
  names: ReadonlySet<string>,
): Promise<NonNullable<ErasureCounts['stillNamedBy']>> {
  const aliases = await aliasesOf(governance, subject);
  const inText = (text = '') =>
    text
      .toLowerCase()
      .split(/[^\p{L}\p{N}@._+-]+/u)
      .includes(subject.toLowerCase()) || text === subject;
  const inFilter = (filter: Filter = {}) =>
    termsOf(filter).some(({ field, values }) =>
      values.some(
        (value) =>
          (field === 'q' ? inText(value) : aliases.includes(value)) ||
          ((field === 'q' || isPath(field)) && names.has(value.toLowerCase())),
      ),
    );

  const subscriptions = ([...governance.subscriptions] as [string, Subscription][])
    .filter(([, { name, filter, condition }]) => inText(name) || inFilter(filter ?? condition?.filter))
    .map(([id, { kind }]) => ({ kind, id }));
  const holds = governance.holds
    .filter(({ reason, filter }) => inText(reason) || inFilter(filter))
    .map(({ id }) => ({ kind: 'hold' as const, id }));
  return [...subscriptions, ...holds];
}
