import type { Attributes } from '../logger/attributes.js';

// A method's parameter is bivariant, which lets a formatter name the type that it expects.
export type Formatter = { format(value: unknown): unknown }['format'];

/** A class, or `String`, `Number`, `Boolean`, `BigInt` or `Symbol` for those primitives. */
export interface FormattedClass {
  readonly prototype: unknown;
}

export type ByClass = Iterable<readonly [FormattedClass, Formatter]>;

/** An attribute gets the first of these that applies: by name, by class, its own `toLogFormat`, the default. */
export interface Formatters {
  /** By the whole dotted name or else by its last step, at any depth. */
  names?: Record<string, Formatter>;
  /** The nearest class wins. These apply to messages too, except for strings. */
  classes?: ByClass;
  /** For values that are neither plain objects nor lists. */
  default?: Formatter;
  /** For messages alone, before `classes`. */
  messages?: ByClass;
}

/** Later ones win, for each name and class. */
export function mergeFormatters(...all: Formatters[]): Formatters {
  return {
    names: Object.fromEntries(all.flatMap(({ names = {} }) => Object.entries(names))),
    classes: new Map(all.flatMap(({ classes = [] }) => [...classes])),
    default: all.findLast((formatters) => formatters.default)?.default,
    messages: new Map(all.flatMap(({ messages = [] }) => [...messages])),
  };
}

export class Remapped {
  constructor(readonly attributes: Attributes) {}

  toLogFormat(): Attributes {
    return this.attributes;
  }
}

/** For an attribute's formatter to return: puts these attributes where that one would have stood. */
export const remap = (attributes: Attributes): Remapped => new Remapped(attributes);

export class MessageWithAttributes {
  constructor(
    readonly message: unknown,
    readonly attributes: Attributes,
  ) {}
}

/** For a message's formatter to return: logs `message`, and adds `attributes` to the entry. */
export const withAttributes = (message: unknown, attributes: Attributes): MessageWithAttributes =>
  new MessageWithAttributes(message, attributes);
