import { EventError, type JsonObject, LIMITS, parseEvent } from '#events';
import { withBareNames } from './formats/csv.js';
import { detectSyntax, splitterFor, type Syntax } from './formats/detect.js';
import { RecordIds } from './ids/record-ids.js';
import { type Bytes, peek } from './input/bytes.js';
import { HEAD_LENGTH, readText } from './input/text.js';
import { EventMapper } from './mapping/event-mapper.js';
import { isAboutItsLog, withId } from './mapping/own-events.js';
import type { ReadOptions } from './options.js';
import { BadRecord, type Excerpt, type Notify, type SourceRecord } from './records.js';
import { TimeReader } from './time/time-reader.js';

export interface ReadEvent extends Excerpt {
  kind: 'event';
  /** A valid event, with an id. */
  json: string;
  /** Where `json` has the event's own id: the same event under a derived one, for when that id turns out to be taken. */
  withDerivedId?: () => string;
}

export interface Rejected extends Excerpt {
  kind: 'rejected';
  reason: string;
}

export type Reading = ReadEvent | Rejected | { kind: 'skipped' };

export interface Observer {
  notice: Notify;
  format?(syntax: Syntax): void;
}

function reasonOf(error: unknown): string {
  if (error instanceof BadRecord) return error.message;
  if (error instanceof EventError)
    return error.issues.map(({ path, message }) => `${path} ${message}`.trim()).join('; ');
  throw error;
}

function fieldsOf(record: SourceRecord): JsonObject {
  if (record.cut) throw new BadRecord(`is larger than ${LIMITS.eventBytes / 1024} KiB`);
  if (record.text.isWellFormed()) return record.parse();
  throw new BadRecord('has bytes that cannot be decoded: name the encoding with --encoding, such as windows-1251');
}

/**
 * Reads a log of any size, and gives what became of each record, in order. Throws `UnreadableInput`, or the error of
 * `bytes`, after giving every whole record before the fault.
 */
export async function* readLog(bytes: Bytes, options: ReadOptions, observer: Observer): AsyncGenerator<Reading> {
  const { notice } = observer;
  const [head, text] = await peek(readText(bytes, options.encoding, notice), HEAD_LENGTH);
  const lines = head.join('').split('\n');
  const mapped = options.assignments.flatMap(({ field }) => field ?? []);
  const syntax = options.syntax ?? detectSyntax(lines, mapped);
  observer.format?.(syntax);

  const records: SourceRecord[] = [];
  const splitter = splitterFor(syntax, lines, mapped, (record) => records.push(record), notice);
  const mapper = new EventMapper(
    { syntax, preset: options.preset, assignments: options.assignments },
    new TimeReader(options, notice),
    notice,
  );
  const ids = new RecordIds(options.source);

  function read(record: SourceRecord): Reading {
    const { line, text, cut } = record;
    try {
      const fields = fieldsOf(record);
      if (isAboutItsLog(fields)) {
        notice("An export's records about its own log (tallystick.*, spans and signatures) are skipped.");
        return { kind: 'skipped' };
      }
      const { id, isRepeat } = ids.next(syntax === 'csv' ? withBareNames(fields) : fields);
      const event = mapper.map(fields, record.needsAction);
      const withDerivedId = () => JSON.stringify(withId(event, id));
      const keepsId = event.id !== undefined && !isRepeat && options.source === undefined;
      const json = keepsId ? JSON.stringify(event) : withDerivedId();
      parseEvent(json);
      return { kind: 'event', line, text, json, withDerivedId: keepsId ? withDerivedId : undefined };
    } catch (error) {
      return { kind: 'rejected', line, text, cut, reason: reasonOf(error) };
    }
  }

  try {
    for await (const piece of text) {
      splitter.write(piece);
      for (const record of records.splice(0)) yield read(record);
    }
    splitter.end();
    for (const record of records) yield read(record);
  } finally {
    ids.close();
  }
}
