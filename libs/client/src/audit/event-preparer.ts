import { randomUUID } from 'node:crypto';
import { LIMITS } from '#events';
import type { Redactor } from '#redaction';
import { isPlainObject } from '../values/objects.js';
import { toJson } from '../values/to-json.js';
import { AuditError } from './errors.js';
import { redactEvent } from './redaction.js';

/** An event as the text that is sent on every attempt, so that the service knows a resend for what it is. */
export interface PreparedEvent {
  tenant: string;
  text: string;
}

const REMEMBERED_IDS = 10_000;

/** Every name that the service allows passes, and whatever passes is safe in a file name and a URL. */
export const isTenantName = (name: unknown): name is string =>
  typeof name === 'string' && /^\w[\w.-]{0,127}$/.test(name);

export const TENANT_RULE = 'must be 1 to 128 letters, digits, dots, dashes or underscores';

const invalid = (message: string) => new AuditError('invalid_event', message);

/** Checks only what sending needs. The service judges the rest, so that an old client refuses nothing that it takes. */
export class EventPreparer {
  private readonly timesById = new Map<string, string>();

  constructor(private readonly defaultTenant: string | undefined) {}

  prepare(input: unknown, redactor?: Redactor): PreparedEvent {
    const copy = toJson(input);
    if (!isPlainObject(copy) || typeof copy.action !== 'string') {
      throw invalid('An event must be an object with an action, such as { action: "document.shared" }.');
    }
    const { tenant: named, ...event } = copy;
    const tenant = named ?? this.defaultTenant;
    if (tenant === undefined) throw invalid('The event must name a tenant, since the client has none.');
    if (!isTenantName(tenant)) throw invalid(`The event's tenant ${TENANT_RULE}.`);

    event.occurredAt ??= event.id == null ? new Date().toISOString() : this.firstSeen(tenant, event.id);
    event.id ??= randomUUID();
    const text = JSON.stringify(redactor ? redactEvent(event, redactor) : event);
    if (Buffer.byteLength(text) > LIMITS.eventBytes) {
      throw invalid(`The event is larger than ${LIMITS.eventBytes / 1024} KiB.`);
    }
    return { tenant, text };
  }

  /** A caller who repeats an event under its own id must get the same time, or the service would see other content. */
  private firstSeen(tenant: string, id: unknown): string {
    const key = JSON.stringify([tenant, id]);
    const time = this.timesById.get(key) ?? new Date().toISOString();
    this.timesById.set(key, time);
    if (this.timesById.size > REMEMBERED_IDS) this.timesById.delete(this.timesById.keys().next().value as string);
    return time;
  }
}
