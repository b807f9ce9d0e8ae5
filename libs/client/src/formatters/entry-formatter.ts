import type { Json, JsonObject } from '#events';
import { merge } from '../logger/attributes.js';
import { attempt, isError } from '../values/callbacks.js';
import { type Members, setMember } from '../values/objects.js';
import { isLoggable, JsonWalker } from '../values/to-json.js';
import { type Formatters, MessageWithAttributes } from './formatters.js';
import { ClassTable, type FormatterTables, FormattingWalker } from './formatting-walker.js';

const isJsonScalar = (value: unknown) =>
  typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);

/** Turns an entry's message and attributes into plain JSON, by one set of formatters. */
export class EntryFormatter {
  private readonly messages: ClassTable;
  /** Absent when there is nothing to look up. */
  private readonly tables: FormatterTables | undefined;

  constructor({ names = {}, classes, default: fallback, messages }: Formatters = {}) {
    const tables = { names: new Map(Object.entries(names)), classes: new ClassTable(classes), fallback };
    this.tables = tables.names.size > 0 || tables.classes.size > 0 || fallback ? tables : undefined;
    this.messages = new ClassTable(messages);
  }

  /** Adds to `attributes` those that are pulled out of the message. */
  message(given: unknown, attributes: Members): Json {
    const formatter =
      this.messages.find(given) ?? (typeof given === 'string' ? undefined : this.tables?.classes.find(given));
    let message = given;
    if (formatter) message = attempt(() => formatter(given));
    else if (typeof given === 'string') return given;
    else if (isLoggable(given)) message = attempt(() => given.toLogFormat());
    else if (isError(given)) message = new MessageWithAttributes(given.message, { error: given });

    if (message instanceof MessageWithAttributes) {
      merge(attributes, message.attributes, 'call');
      message = message.message;
    }
    return message === undefined ? '' : (this.walker().walk(message) ?? null);
  }

  /** May change its argument, which `merge` made for this entry alone. */
  attributes(attributes: Members): JsonObject {
    if (this.tables) return this.walker().walk(attributes) as JsonObject;
    for (const name in attributes) {
      const value = attributes[name];
      if (!isJsonScalar(value)) setMember(attributes, name, this.walker().walk(value));
    }
    return attributes as JsonObject;
  }

  private walker(): JsonWalker {
    return this.tables ? new FormattingWalker(this.tables) : new JsonWalker();
  }
}
