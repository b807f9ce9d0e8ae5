import { EventError, type EventErrorCode, type EventIssue } from './errors.js';
import { LIMITS, type SentEvent } from './event.js';
import { InvalidJson, placesIn } from './json-fault.js';
import { parseJson, splitJsonArray } from './json-text.js';
import { normaliseEvent } from './normalise.js';

const MAX_ISSUES = 100;

function isTooLarge(text: string): boolean {
  if (text.length * 3 <= LIMITS.eventBytes) return false;
  return text.length > LIMITS.eventBytes || new TextEncoder().encode(text).length > LIMITS.eventBytes;
}

/** One event from its JSON text, within the limits. Throws `EventError`. */
export function parseEvent(text: string): SentEvent {
  if (isTooLarge(text) && isTooLarge(text.trim())) {
    throw EventError.of('too_large', `is larger than ${LIMITS.eventBytes / 1024} KiB`);
  }
  return normaliseEvent(parseJson(text));
}

/** An event's text, and where in the body it begins. */
type Piece = [text: string, start: number];

interface ParsedEvent {
  event: SentEvent;
  /** How much of the body it takes up with what comes before it, and how much follows it, up to the end of the last event. */
  characters: number;
  left: number;
}

function endOfEvents(body: string): number {
  const trimmed = body.trimEnd();
  return (trimmed.endsWith(']') ? trimmed.slice(0, -1).trimEnd() : trimmed).length;
}

function* parseEach(body: string, pieces: Iterable<Piece>): Generator<ParsedEvent> {
  const placeOf = placesIn(body);
  const end = endOfEvents(body);
  const issues: EventIssue[] = [];
  let code: EventErrorCode | undefined;
  let index = 0;
  let passed = 0;
  for (const [text, start] of pieces) {
    if (index === LIMITS.requestEvents) {
      throw EventError.of('too_large', `holds more than ${LIMITS.requestEvents} events: send it in several requests`);
    }
    try {
      const event = parseEvent(text);
      const characters = start + text.length - passed;
      passed += characters;
      if (!code) yield { event, characters, left: Math.max(0, end - passed) };
    } catch (error) {
      if (!(error instanceof EventError)) throw error;
      code ??= error.code;
      const inBody =
        error instanceof InvalidJson ? new InvalidJson(error.fault, placeOf(start + error.fault.at)) : error;
      if (issues.length < MAX_ISSUES) issues.push(...inBody.issues.map((issue) => ({ index, ...issue })));
    }
    index++;
  }
  if (code) throw new EventError(code, issues);
  if (index === 0) throw EventError.of('invalid_event', 'holds no events');
}

function* nonBlankLines(text: string): Generator<Piece> {
  for (const { 0: line, index } of text.matchAll(/\S[^\n]*/g)) yield [line, index];
}

function* items(text: string): Generator<Piece> {
  let start = text.indexOf('[') + 1;
  for (const item of splitJsonArray(text)) {
    yield [item, start];
    start += item.length + 1;
  }
}

/**
 * The events of a request's body. An array and NDJSON are batches, even of one event. A batch is parsed as it is read, so
 * that it is never in memory whole, and throws at its end if any event was wrong.
 */
export function parseEvents(
  text: string,
  format: 'json' | 'ndjson',
): { batch: boolean; events: Iterable<ParsedEvent> } {
  if (format === 'ndjson') return { batch: true, events: parseEach(text, nonBlankLines(text)) };
  if (/^\s*\[/.test(text)) return { batch: true, events: parseEach(text, items(text)) };
  return { batch: false, events: [{ event: parseEvent(text), characters: text.length, left: 0 }] };
}
