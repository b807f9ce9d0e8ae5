import { isDeepStrictEqual } from 'node:util';
import { getMember, isPlainObject, type Members, setMember, stepsOf, withoutPath } from '../values/objects.js';
import { JsonWalker, MOST_VALUES } from '../values/to-json.js';
import type { Changes } from './event.js';
import { defaultRedactor } from './redaction.js';

export interface DiffOptions {
  /** Dotted names to leave out, with all that is under them. */
  ignore?: readonly string[];
}

/** Redaction knows `secrets` for what it is, and would not know `secrets.stripe`. */
function holdsSecrets(name: string): boolean {
  const probe = { [name]: { member: 'value' } };
  return defaultRedactor.redact(probe) !== probe;
}

function collect(changes: Changes, before: Members, after: Members, prefix: string): void {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  for (const name of names) {
    const path = prefix + name;
    const [from, to] = [getMember(before, name), getMember(after, name)];
    if (isDeepStrictEqual(from, to)) continue;
    const staysWhole = () => holdsSecrets(name) || names.some((other) => other.startsWith(`${name}.`));
    if (isPlainObject(from) && isPlainObject(to) && !staysWhole()) collect(changes, from, to, `${path}.`);
    else setMember(changes, path, { ...(from !== undefined && { from }), ...(to !== undefined && { to }) });
  }
}

function fieldsOf(record: unknown): Members {
  const walker = new JsonWalker();
  const fields = walker.walk(record ?? {});
  if (walker.exhausted) throw new RangeError(`diff compares objects of up to ${MOST_VALUES} values`);
  if (!isPlainObject(fields)) throw new TypeError('diff compares two objects, of which either may be null');
  return fields;
}

/** An event's `changes`: `{ from, to }` for each field that differs, under its dotted name. Lists are compared whole. */
export function diff(
  before: object | null | undefined,
  after: object | null | undefined,
  { ignore = [] }: DiffOptions = {},
): Changes {
  const changes: Changes = {};
  const [from, to] = [before, after].map((record) =>
    ignore.reduce((fields, name) => withoutPath(fields, stepsOf(name)), fieldsOf(record)),
  ) as [Members, Members];
  collect(changes, from, to, '');
  return changes;
}
