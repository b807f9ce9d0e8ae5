import type { JsonObject } from '#events';
import type { Policy } from '#redaction';
import { type Governance, termsOf } from '../../log/index.js';
import { resultOnThread, runInPlace, type Task } from '../../platform/index.js';
import { redactWritten, respell, type Sought, type Written } from './tasks.js';

const termsFor = ({ keyring, tenant }: Governance, policy: Policy) => termsOf(keyring, tenant, JSON.stringify(policy));

/** A pattern can take a second over a short text, so any policy that has one is applied on a worker thread. */
async function apply<Input extends object, Result extends object>(
  { tenant }: Governance,
  policies: Policy[],
  task: Task<Input, Result>,
  input: Input,
): Promise<Result> {
  const hasPattern = policies.some(({ rules }) => rules.some(({ pattern }) => pattern !== undefined));
  return hasPattern ? resultOnThread(tenant, task, input) : (runInPlace(task, input)[0] as Result);
}

/** For each value, every spelling under which the log may hold it: in clear, hashed whole, or with a part hashed. */
export async function spellingsOf(governance: Governance, sought: Sought[]): Promise<string[][]> {
  if (sought.length === 0) return [];
  const hashing = [governance.redaction, ...governance.earlierRedactions].filter(({ rules }) =>
    rules.some(({ action }) => action === 'hash'),
  );
  const policies = hashing.map((policy) => termsFor(governance, policy));
  const hashed = await apply(governance, hashing, respell, { policies, sought });
  return sought.map(({ value }, index) => [...new Set([value, governance.pseudonym(value), ...(hashed[index] ?? [])])]);
}

/** The same for one id of an actor or a target. */
export async function aliasesOf(governance: Governance, id: string): Promise<string[]> {
  return (await spellingsOf(governance, [{ value: id }])).flat();
}

/** What the service's own records may hold of it. An id becomes a pseudonym if the policy keeps such ids out. */
export async function redactForRecord(
  governance: Governance,
  written: Written,
): Promise<{ note?: string; ids: string[]; values: JsonObject }> {
  const isEmpty = written.note === undefined && !written.ids?.length && Object.keys(written.values ?? {}).length === 0;
  if (isEmpty) return { ids: [], values: {} };
  const { redaction } = governance;
  const terms = termsFor(governance, redaction);
  const { note, ids, values } = await apply(governance, [redaction], redactWritten, { ...written, terms });
  return { note, values, ids: (written.ids ?? []).map((id, index) => ids[index] ?? governance.pseudonym(id)) };
}
