import type { Filter } from '#contract';
import { epochNanoseconds } from '#events';
import { asksForOwnRecords, isPath, type Term, termsOf } from '#filter';
import { type Governance, searchKey } from '../../log/index.js';
import type { Caller } from '../../platform/index.js';
import { spellingsOf } from '../redacting/by-policy.js';
import { Summaries } from '../summaries/summaries.js';

/** What a match must meet. Each term has its values in every spelling that redaction may have given them. */
export interface Criteria {
  ownRecords: boolean;
  terms?: Term[];
  from?: string;
  to?: string;
  /** Without them, every block is scanned. */
  summaries?: Summaries;
}

/** Where redaction would have met each filter's value. The others' values are never redacted. */
const REDACTED_AT: Partial<Record<string, string>> = {
  service: 'service',
  tag: 'tags',
  requestId: 'context.requestId',
  traceId: 'context.traceId',
  q: 'message',
};

export function actionCriteria(action: string | undefined): { action?: string; actionPrefix?: string } {
  if (action === undefined || action === '*') return {};
  return action.endsWith('*') ? { actionPrefix: searchKey(action.slice(0, -1)) } : { action: searchKey(action) };
}

async function withAliases(term: Term, governance: Governance): Promise<Term> {
  const { field, values } = term;
  const path = isPath(field) ? field : REDACTED_AT[field];
  if (path === undefined && field !== 'actor' && field !== 'target') return term;
  // `q` ignores Unicode form, and a hash does not.
  const forms = field === 'q' ? values.flatMap((text) => [text, text.normalize('NFC'), text.normalize('NFD')]) : values;
  const spellings = await spellingsOf(
    governance,
    [...new Set(forms)].map((value) => ({ value, path })),
  );
  return { ...term, values: spellings.flat() };
}

/** The criteria for what meets every one of the filters. */
async function meetingAll(filters: Filter[], governance: Governance): Promise<Criteria> {
  const bounds = (name: 'from' | 'to') =>
    filters.flatMap((filter) => filter[name] ?? []).sort((a, b) => Number(epochNanoseconds(a) - epochNanoseconds(b)));
  return {
    ownRecords: filters.every(asksForOwnRecords),
    terms: await Promise.all(filters.flatMap(termsOf).map((term) => withAliases(term, governance))),
    from: bounds('from').at(-1),
    to: bounds('to')[0],
    summaries: new Summaries(governance.keyring, governance.tenant),
  };
}

export function toCriteria(filter: Filter, governance: Governance): Promise<Criteria> {
  return meetingAll([filter], governance);
}

/** A caller's search, within what their token reaches. Without a filter, it is all that the token reaches. */
export function criteriaFor(
  caller: Pick<Caller, 'filter'>,
  filter: Filter | undefined,
  governance: Governance,
): Promise<Criteria> {
  return meetingAll([caller.filter ?? [], filter ?? []].flat(), governance);
}

/** The terms that no search column answers, and so are decided from an entry's content. */
export function contentTerms({ terms = [] }: Criteria): Term[] {
  return terms.filter(({ field }) => field === 'q' || isPath(field));
}
