import type { Json, JsonObject } from '#events';
import { withoutNegation } from '#filter';
import { REDACTED, type Redactor } from '#redaction';
import { drafterFor, type DraftingTerms, hashedSpellings, redactedIds } from '../../log/pure.js';

/** Without a path, the value is an actor's or a target's id. */
export interface Sought {
  value: string;
  path?: string;
}

/** A task that gives, for each value, what these policies may have stored it as with a hash in it. */
export function* respell(input: { policies: DraftingTerms[]; sought: Sought[] }): Generator<undefined, string[][]> {
  const spellings = input.sought.map((): string[] => []);
  for (const terms of input.policies) {
    const { redactor } = drafterFor(terms);
    for (const [index, { value, path }] of input.sought.entries()) {
      spellings[index]?.push(...hashedSpellings(redactor, value, path));
      yield;
    }
  }
  return spellings;
}

/** What users wrote, and one of the service's own records is to hold. */
export interface Written {
  note?: string;
  /** Of actors or targets. */
  ids?: string[];
  /** A filter's. */
  values?: Record<string, string | string[]>;
}

/** An id that the policy would change in either role is left undefined. */
type Redacted = Pick<Written, 'note'> & { ids: (string | undefined)[]; values: JsonObject };

/** A service or a tag is redacted where an event would have it, since that is where a policy's rules name it. */
function redactValue(redactor: Redactor, filter: string, value: string): Json {
  if (filter === 'service') return redactor.redactEvent<{ service?: Json }>({ service: value }).service ?? REDACTED;
  if (filter !== 'tag') return (redactor.redact({ [filter]: value }) as JsonObject)[filter] ?? REDACTED;
  return redactor.redactEvent<{ tags?: Json[] }>({ tags: [value] }).tags?.[0] ?? REDACTED;
}

/** A task that redacts all of that. */
export function* redactWritten(input: Written & { terms: DraftingTerms }): Generator<undefined, Redacted> {
  const { redactor } = drafterFor(input.terms);
  const ids = [];
  for (const id of input.ids ?? []) {
    ids.push(redactedIds(redactor, id).every((redacted) => redacted === id) ? id : undefined);
    yield;
  }
  const { message: note } = redactor.redactEvent({ message: input.note });
  const values: JsonObject = {};
  for (const [name, sent] of Object.entries(input.values ?? {})) {
    yield;
    const redact = (value: string) => redactValue(redactor, withoutNegation(name), value);
    values[name] = Array.isArray(sent) ? sent.map(redact) : redact(sent);
  }
  return { note, ids, values };
}
