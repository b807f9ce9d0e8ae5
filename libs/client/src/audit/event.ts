import type { Outcome, Severity } from '#events';

/** An actor or a target. It may have more members. */
export interface PartyInput {
  id?: string | number | bigint;
  type?: string;
  name?: string;
  email?: string;
  [member: string]: unknown;
}

export type Changes = Record<string, { from?: unknown; to?: unknown }>;

export interface EventContext {
  ip?: string;
  userAgent?: string;
  requestId?: string;
  traceId?: string;
  sessionId?: string;
  [member: string]: unknown;
}

export interface EventFields {
  /** Another tenant than the client's own. */
  tenant?: string;
  id?: string;
  occurredAt?: string | number | Date;
  outcome?: Outcome;
  severity?: Severity;
  service?: string;
  tags?: readonly string[];
  actor?: PartyInput | string | number;
  targets?: readonly (PartyInput | string | number)[];
  message?: string;
  changes?: Changes;
  context?: EventContext;
}

export type AnyActions = Record<string, unknown>;

/** An event to record. `Actions` maps each action to the type of its metadata, or to `undefined` if it has none. */
export type EventInput<Actions = AnyActions> = {
  [Action in keyof Actions & string]: EventFields & { action: Action } & (undefined extends Actions[Action]
      ? { metadata?: Actions[Action] }
      : { metadata: Actions[Action] });
}[keyof Actions & string];
