import type { JsonObject } from '#events';
import { DEFAULT_POLICY, REDACTABLE_MEMBERS, Redactor } from '#redaction';

const IDENTITY = ['action', 'id', 'occurredAt', 'outcome', 'severity', 'tenant'];

export const defaultRedactor = new Redactor(DEFAULT_POLICY);

/** Also covers members that no event has: the service will refuse them, but not before they are on disk. */
export function redactEvent(event: JsonObject, redactor: Redactor = defaultRedactor): JsonObject {
  const members = Object.entries(redactor.redactEvent(event));
  const isKnown = ([name]: [string, unknown]) => IDENTITY.includes(name) || REDACTABLE_MEMBERS.includes(name);
  const strays = Object.fromEntries(members.filter((member) => !isKnown(member)));
  return { ...Object.fromEntries(members.filter(isKnown)), ...(redactor.redact(strays) as JsonObject) };
}
