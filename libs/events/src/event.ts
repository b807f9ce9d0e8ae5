export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [name: string]: Json | undefined;
}

/** From least to most severe. */
export const SEVERITIES = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'unknown'] as const;
export const OUTCOMES = ['success', 'failure', 'denied'] as const;

export type Severity = (typeof SEVERITIES)[number];
export type Outcome = (typeof OUTCOMES)[number];

/** Syslog's words, which may be sent for a severity of ours. */
export const SEVERITY_ALIASES = { notice: 'info', warning: 'warn', critical: 'fatal' } as const;

/** The severity that a word stands for, in any letter case. */
export function severityOf(word: string): Severity | undefined {
  const lower = word.toLowerCase();
  if (Object.hasOwn(SEVERITY_ALIASES, lower)) return SEVERITY_ALIASES[lower as keyof typeof SEVERITY_ALIASES];
  return SEVERITIES.find((severity) => severity === lower);
}

/** Actions with this prefix are the service's own records. */
export const RESERVED_PREFIX = 'tallystick.';

export const LIMITS = {
  eventBytes: 256 * 1024,
  depth: 64,
  idCharacters: 512,
  requestEvents: 1000,
  requestBytes: 10 * 1024 * 1024,
} as const;

/** An actor or a target. Members other than `id` are kept as they were sent. */
export interface Party extends JsonObject {
  id?: string | null;
}

/** An event after normalisation and before the defaults: what its sender said, in one spelling. */
export interface SentEvent {
  action: string;
  id?: string;
  occurredAt?: string;
  outcome?: Outcome;
  severity?: Severity;
  service?: string;
  tags?: string[];
  actor?: Party;
  targets?: Party[];
  message?: string;
  changes?: JsonObject;
  context?: JsonObject;
  metadata?: Json;
}

/** An event as the log holds it. */
export interface AuditEvent extends SentEvent {
  occurredAt: string;
  severity: Severity;
  /** Only in the service's purge and erase records. */
  warrant?: string;
}

export function withDefaults<T extends SentEvent>(event: T, receivedAt: string): T & AuditEvent {
  // A spread that overrides a member takes V8's slow path at every call.
  const complete = { ...event };
  complete.occurredAt ??= receivedAt;
  complete.severity ??= 'info';
  return complete as T & AuditEvent;
}

/** The id of an actor or target, or a member of `context`, as the text that a filter compares. */
export function idText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'number' ? String(value) : undefined;
}

export function targetIds(event: Pick<SentEvent, 'targets'>): string[] {
  const ids: string[] = [];
  for (const target of event.targets ?? []) {
    const id = idText(target.id);
    if (id !== undefined) ids.push(id);
  }
  return ids;
}

/** Who really acted, in the actor's name. Any value is taken and stored there, and only an object or an id names somebody. */
export function impersonatorOf(event: Pick<SentEvent, 'actor'>): Party | undefined {
  const sent = event.actor?.impersonatedBy;
  if (typeof sent === 'object') return sent === null || Array.isArray(sent) ? undefined : sent;
  const id = idText(sent);
  return id ? { id } : undefined;
}
