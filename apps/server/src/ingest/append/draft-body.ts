import { LIMITS, parseEvents, type SentEvent } from '#events';
import { type Draft, drafterFor, type DraftingTerms, weightOf } from '../../log/pure.js';
import { invalidInput, textOf } from '../../platform/pure.js';
import { BatchWork } from './batch-work.js';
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

function applyIdempotencyKey(key: string, event: SentEvent, isBatch: boolean): void {
  const refuse = (message: string) => invalidInput('Idempotency-Key', message);
  if (isBatch) throw refuse('is for a single event: give each event of a batch its own id');
  // The header is a structured string by its specification, and is mostly sent bare.
  const bare = /^"(.*)"$/.exec(key)?.[1] ?? key;
  if (bare === '' || bare.length > LIMITS.idCharacters) throw refuse(`must be 1 to ${LIMITS.idCharacters} characters`);
  if (event.id !== undefined && event.id !== bare) throw refuse("differs from the event's id");
  event.id = bare;
}

/** A task that parses, redacts and drafts the events of a request. None may be committed unless it reaches its end. */
export function* draftBody(body: AppendBody): Generator<DraftedPart | undefined, DraftedPart> {
  const drafter = drafterFor(body.terms);
  const keyId = body.idsToKey === undefined ? undefined : idKeyer(body.idsToKey, drafter);
  const { batch: isBatch, events } = parseEvents(textOf(body.bytes), body.format);
  const work = new BatchWork();
  let drafts: Draft[] = [];
  let weight = 0;
  for (const { event, characters, left } of events) {
    if (weight >= PART_WEIGHT) {
      yield { isBatch, drafts };
      [drafts, weight] = [[], 0];
    } else if (weight > 0) yield;

    if (body.idempotencyKey !== undefined) applyIdempotencyKey(body.idempotencyKey, event, isBatch);
    keyId?.(event);
    const stepsBefore = drafter.steps;
    const draft = drafter.draft(event, body.receivedAt);
    drafts.push(draft);
    weight += weightOf(draft);
    const [targets, steps] = [event.targets?.length ?? 0, drafter.steps - stepsBefore];
    work.add({ characters, targets, bytes: draft.row.length, steps }, left);
  }
  return { isBatch, drafts };
}
