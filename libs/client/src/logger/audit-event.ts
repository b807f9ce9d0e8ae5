import { type JsonObject, OUTCOMES } from '#events';
import type { EventInput } from '../audit/event.js';
import { isFailed } from '../values/callbacks.js';
import { isPlainObject, type Members } from '../values/objects.js';
import { textOf } from '../values/text.js';
import { toJson } from '../values/to-json.js';
import { isoTime, type LogEntry } from './entry.js';

const REQUEST_DETAILS = ['requestId', 'traceId', 'spanId', 'sessionId', 'ip', 'userAgent'];

const isLabel = (value: unknown) => (typeof value === 'string' && !isFailed(value)) || typeof value === 'number';
const isParty = (value: unknown) => isLabel(value) || (isPlainObject(value) && (value.id == null || isLabel(value.id)));
const listOf = (isItem: (value: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(isItem);

/** The attributes that are members of an event, where they have that member's shape. */
const EVENT_MEMBERS: Record<string, (value: unknown) => boolean> = {
  action: (value) => typeof value === 'string' && value.trim() !== '',
  outcome: (value) => (OUTCOMES as readonly unknown[]).includes(value),
  actor: isParty,
  targets: listOf(isParty),
  tags: listOf(isLabel),
  changes: isPlainObject,
};

function pick(source: Members, isWanted: (name: string, value: unknown) => boolean): Members | undefined {
  const picked = Object.entries(source).filter(([name, value]) => value !== undefined && isWanted(name, value));
  return picked.length > 0 ? Object.fromEntries(picked) : undefined;
}

const isRequestDetail = (name: string) => REQUEST_DETAILS.includes(name);
const isEventMember = (name: string, value: unknown) =>
  Object.hasOwn(EVENT_MEMBERS, name) && EVENT_MEMBERS[name]?.(value) === true;

/** Fills in what an event leaves out from the attributes around it: actor, tags and request details. */
export function completeEvent(event: EventInput, attributes: Members, progname: string | undefined): EventInput {
  const copy = toJson(event);
  const own = isPlainObject(copy) ? copy : { metadata: copy };
  const wanted = (name: string) => ['actor', 'tags'].includes(name) || isRequestDetail(name);
  const around = toJson(pick(attributes, wanted) ?? {}) as JsonObject;
  // An actor that could not be had is noted, and is not taken for somebody's id.
  const details = pick(around, (name, value) => isRequestDetail(name) || (name === 'actor' && !isParty(value ?? '')));
  const inherited: Members = { service: progname, ...pick(around, isEventMember) };
  const completed: Members = { ...inherited, ...own };
  if (details && isPlainObject(own.context ?? {})) completed.context = { ...details, ...(own.context as Members) };
  if (inherited.tags && own.tags) completed.tags = [...new Set([inherited.tags, own.tags].flat())];
  return (pick(completed, () => true) ?? {}) as unknown as EventInput;
}

/** An ordinary entry as an event. Attributes that are no member of an event become its metadata. */
export function eventOfEntry({ time, level, progname, message, attributes }: Omit<LogEntry, 'pid'>): EventInput {
  return {
    action: `log.${level}`,
    ...pick(attributes, isEventMember),
    occurredAt: isoTime(time),
    severity: level,
    service: progname,
    message: textOf(message) || undefined,
    context: pick(attributes, isRequestDetail),
    metadata: pick(attributes, (name, value) => !isEventMember(name, value) && !isRequestDetail(name)),
  };
}
