import { type AuditEvent, epochNanoseconds, targetIds } from '#events';
import type { Governance } from '../governance/governance.js';
import { type HoldFilter, matchesAction } from '../governance/policies.js';

type Test = (event: AuditEvent) => boolean;

function compile(governance: Governance, { actor, target, action, from, to }: HoldFilter): Test {
  const actors = actor === undefined ? undefined : governance.aliases(actor);
  const targets = target === undefined ? undefined : governance.aliases(target);
  const [first, end] = [from, to].map((time) => (time === undefined ? undefined : epochNanoseconds(time)));
  return (event) =>
    (!actors || actors.includes(event.actor?.id ?? '')) &&
    (!targets || targetIds(event).some((id) => targets.includes(id))) &&
    (action === undefined || matchesAction(action, event.action)) &&
    (first === undefined || epochNanoseconds(event.occurredAt) >= first) &&
    (end === undefined || epochNanoseconds(event.occurredAt) < end);
}

/** Whether any of a tenant's holds covers an event. */
export function holdMatcher(governance: Governance): Test {
  const tests = governance.holds.map(({ filter = {} }) => compile(governance, filter));
  return (event) => tests.some((covers) => covers(event));
}
