import { AsyncLocalStorage } from 'node:async_hooks';
import { flatten, type Members, stepsOf, withoutPath } from '../values/objects.js';
import { Appended, type Attributes, extend, merge } from './attributes.js';
import { type Level, LEVELS, rankOf } from './levels.js';

export interface ContextOptions {
  attributes?: Attributes;
  level?: Level;
  progname?: string;
  /** Begins afresh: it takes nothing from the contexts around it, and can set nothing on them. */
  isolated?: boolean;
}

export interface Context {
  readonly parent: Context | undefined;
  readonly rank: number | undefined;
  readonly progname: string | undefined;
  attributes: Attributes | undefined;
}

const storage = new AsyncLocalStorage<Context>();
let processAttributes: Attributes | undefined;

/** The lowest level that any context has asked for. Below it and its own, a logger need not look for a context. */
export const contextFloor = { rank: LEVELS.length };

export const currentContext = (): Context | undefined => storage.getStore();

/** Runs `block`, and all that it starts, with these settings for every logger. Returns what it returns. */
export function withContext<Result>(options: ContextOptions, block: () => Result): Result {
  const parent = options.isolated ? undefined : currentContext();
  const rank = options.level === undefined ? parent?.rank : rankOf(options.level);
  if (rank !== undefined && rank < contextFloor.rank) contextFloor.rank = rank;
  const attributes = extend(undefined, options.attributes);
  return storage.run({ parent, rank, progname: options.progname ?? parent?.progname, attributes }, block);
}

/**
 * Sets attributes for the rest of the current context or, with `enclosing`, of every context around the caller.
 * Outside a context it sets nothing, and returns false.
 */
export function setContextAttributes(attributes: Attributes, { enclosing = false } = {}): boolean {
  let context = currentContext();
  if (!context) return false;
  // Inner contexts see the outermost's attributes, and need only give up the values that would hide them.
  for (; enclosing && context.parent; context = context.parent) {
    context.attributes &&= unshadow(context.attributes, merge({}, attributes, 'store'));
  }
  context.attributes = extend(context.attributes, attributes);
  return true;
}

function unshadow(own: Attributes, wider: Attributes): Attributes {
  const shadowing = flatten(wider).filter(([, value]) => !(value instanceof Appended));
  return shadowing.reduce((rest, [name]) => withoutPath(rest, stepsOf(name)), own);
}

/** Sets attributes for every logger of this process. `null` removes all that were set. */
export function setProcessAttributes(attributes: Attributes | null): void {
  processAttributes = attributes === null ? undefined : extend(processAttributes, attributes);
}

function mergeContext(target: Members, context: Context): void {
  if (context.parent) mergeContext(target, context.parent);
  if (context.attributes) merge(target, context.attributes, 'standing');
}

/** The attributes in force now, from the widest scope to the narrowest, with their values computed. */
export function standingAttributes(ofLogger: Attributes | undefined, context: Context | undefined): Members {
  const attributes = {};
  if (processAttributes) merge(attributes, processAttributes, 'standing');
  if (ofLogger) merge(attributes, ofLogger, 'standing');
  if (context) mergeContext(attributes, context);
  return attributes;
}
