import type { HoldFilter } from '#contract';
import { type AuditEvent, epochNanoseconds, idText, impersonatorOf, RESERVED_PREFIX, targetIds } from '#events';
import { isObject } from '#ledger';
import { eventOf, type Governance } from '../../log/index.js';
import { spellingsOf } from '../../query/index.js';
import { matchesAction } from '../policies/action-pattern.js';
import type { ProvenEntry } from './prove-entries.js';

export const HOLD_PLACED = 'hold.placed';

type Test = (event: AuditEvent) => boolean;

function compile(aliases: Map<string, string[]>, { actor, target, action, from, to }: HoldFilter): Test {
  const actors = actor === undefined ? undefined : aliases.get(actor);
  const targets = target === undefined ? undefined : aliases.get(target);
  const [first, end] = [from, to].map((time) => (time === undefined ? undefined : epochNanoseconds(time)));
  return (event) =>
    (!actors || [event.actor, impersonatorOf(event)].some((party) => actors.includes(idText(party?.id) ?? ''))) &&
    (!targets || targetIds(event).some((id) => targets.includes(id))) &&
    (action === undefined || matchesAction(action, event.action)) &&
    (first === undefined || epochNanoseconds(event.occurredAt) >= first) &&
    (end === undefined || epochNanoseconds(event.occurredAt) < end);
}

/** Whether any of a tenant's holds covers an entry. A hold also covers the record of its own placing. */
export async function holdMatcher(governance: Governance): Promise<(proven: ProvenEntry) => boolean> {
  const { holds } = governance;
  const ids = holds.flatMap(({ filter }) => [filter?.actor ?? [], filter?.target ?? []].flat());
  const spellings = await spellingsOf(
    governance,
    ids.map((value) => ({ value })),
  );
  const aliases = new Map(ids.map((id, index) => [id, spellings[index] as string[]]));
  const tests = holds.map(({ filter = {} }) => compile(aliases, filter));
  return ({ entry, event }) => {
    if (tests.some((covers) => covers(event))) return true;
    const placed = event.action === RESERVED_PREFIX + HOLD_PLACED && eventOf(entry, ['metadata']).metadata;
    return isObject(placed) && holds.some(({ id }) => id === placed.hold);
  };
}
