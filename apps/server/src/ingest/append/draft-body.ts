import { LIMITS, parseEvents, type SentEvent } from '#events';
import { type Draft, drafterFor, type DraftingTerms, weightOf } from '../../log/pure.js';
import { invalidInput, ServiceError, textOf } from '../../platform/pure.js';
import { idKeyer } from './keyed-ids.js';

export interface AppendBody {
  bytes: Uint8Array;
  format: 'json' | 'ndjson';
  idempotencyKey: string | undefined;
  /** The pattern of the ids that are to be keyed. */
  idsToKey: string | undefined;
  receivedAt: string;
  terms: DraftingTerms;
}

export interface DraftedPart {
  isBatch: boolean;
  drafts: Draft[];
}

/** So much takes a fraction of a millisecond to receive from a thread. */
const PART_WEIGHT = 2 ** 18;

/** The work that a batch may be. One event is taken whatever it costs, so that halving a batch always ends in success. */
const BATCH_LIMITS = [
  { of: 'targets', most: 100_000, excess: 'has more than 100,000 targets' },
  { of: 'length', most: 20 * 2 ** 20, excess: 'would take more than 20 MiB to store, once redacted' },
  { of: 'steps', most: 400_000_000, excess: "takes more than 400 million steps of the policy's patterns and hashes" },
] as const;

/** After about a second of patterns, the rest of a body is taken to cost as much for each byte as its beginning did. */
const TRIAL_STEPS = 40_000_000;

function applyIdempotencyKey(key: string, event: SentEvent, isBatch: boolean): void {
  const refuse = (message: string) => invalidInput('Idempotency-Key', message);
  if (isBatch) throw refuse('is for a single event: give each event of a batch its own id');
  // The header is a structured string by its specification, and is mostly sent bare.
  const bare = /^"(.*)"$/.exec(key)?.[1] ?? key;
  if (bare === '' || bare.length > LIMITS.idCharacters) throw refuse(`must be 1 to ${LIMITS.idCharacters} characters`);
  if (event.id !== undefined && event.id !== bare) throw refuse("differs from the event's id");
  event.id = bare;
}

function tooMuchWork(excess: string): ServiceError {
  const message = `${excess}: send it in several requests`;
  return new ServiceError('too_large', `The body ${message}.`, { errors: [{ path: '', message }] });
}

/** A task that parses, redacts and drafts the events of a request. None may be committed unless it reaches its end. */
export function* draftBody(body: AppendBody): Generator<DraftedPart | undefined, DraftedPart> {
  const drafter = drafterFor(body.terms);
  const keyId = body.idsToKey === undefined ? undefined : idKeyer(body.idsToKey, drafter);
  const { batch: isBatch, events } = parseEvents(textOf(body.bytes), body.format);
  const work = { events: 0, targets: 0, length: 0, steps: 0 };
  let drafts: Draft[] = [];
  let weight = 0;
  const tried = { steps: 0, bytes: 0 };
  for (const event of events) {
    if (weight >= PART_WEIGHT) {
      yield { isBatch, drafts };
      [drafts, weight] = [[], 0];
    } else if (work.events > 0) yield;

    if (body.idempotencyKey !== undefined) applyIdempotencyKey(body.idempotencyKey, event, isBatch);
    keyId?.(event);
    const stepsBefore = drafter.steps;
    const draft = drafter.draft(event, body.receivedAt);
    drafts.push(draft);
    weight += weightOf(draft);

    work.targets += event.targets?.length ?? 0;
    work.length += draft.row.length;
    if (drafter.policy.rules.length > 0) {
      tried.steps += drafter.steps - stepsBefore;
      tried.bytes += Buffer.byteLength(JSON.stringify(event));
      if (tried.steps > TRIAL_STEPS) work.steps = tried.steps * Math.max(1, body.bytes.length / tried.bytes);
    }
    const passed = ++work.events > 1 && BATCH_LIMITS.find(({ of, most }) => work[of] > most);
    if (passed) throw tooMuchWork(passed.excess);
  }
  return { isBatch, drafts };
}
