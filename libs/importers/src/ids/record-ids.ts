import { hash } from 'node:crypto';
import type { Json, JsonObject } from '#events';
import { isObject } from '../records.js';
import { Occurrences } from './occurrences.js';

/** An id that begins so is a plain hash of unredacted text. It must be stored only after the service has keyed it. */
export const DERIVED_ID_PREFIX = 'tallystick-import-1:';

/** A time of day or an epoch time. It is looked for in the text, so that no option can change an id. */
const MOMENT = /\d:\d\d|\d{10}/;

function canonical(value: Json | undefined): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  return `{${names
    .sort()
    .map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`)
    .join()}}`;
}

/**
 * Gives the records of one input their ids: the hash of a record's fields, and how many like it came before. So an id
 * outlasts any change to the rest of the input, and to how it is stored or read. A record that holds no time says too
 * little to be known again in another input, so its hash also covers the input's first record.
 *
 * Logs hold these ids. A change to them, or to the fields that a format parses, imports everything a second time.
 */
export class RecordIds {
  private readonly occurrences = new Occurrences();
  private firstRecord: string | undefined;

  constructor(private readonly source = '') {}

  next(fields: JsonObject): { id: string; isRepeat: boolean } {
    const text = canonical(fields);
    this.firstRecord ??= hash('sha256', text);
    const scope = JSON.stringify([this.source, MOMENT.test(text) ? '' : this.firstRecord]);
    const digest = hash('sha256', scope + text, 'buffer');
    const before = this.occurrences.count(digest);
    return { id: `${DERIVED_ID_PREFIX}${digest.toString('base64url')}:${before}`, isRepeat: before > 0 };
  }

  close(): void {
    this.occurrences.close();
  }
}
