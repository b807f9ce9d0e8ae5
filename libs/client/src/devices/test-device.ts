import { AssertionError } from 'node:assert';
import { inspect, isDeepStrictEqual } from 'node:util';
import type { Device, DeviceOptions, LogEntry } from '../logger/entry.js';
import type { Level } from '../logger/levels.js';
import { getPath, isPlainObject, stepsOf } from '../values/objects.js';
import { toJson } from '../values/to-json.js';
import { defaultLayout } from './default-layout.js';

const ENTRIES_SHOWN = 10;

/**
 * What an entry must have. Each value may be the value itself, a regular expression, a predicate, or a matcher of
 * Vitest or Jest such as `expect.any(Number)`. An object matches if the members that it names do.
 */
export type EntryPattern = Partial<Record<keyof LogEntry, unknown>>;

function matches(value: unknown, pattern: unknown): boolean {
  const { asymmetricMatch } = (pattern ?? {}) as { asymmetricMatch?: (value: unknown) => boolean };
  if (asymmetricMatch) return asymmetricMatch.call(pattern, value);
  if (pattern instanceof RegExp) return typeof value === 'string' && value.search(pattern) !== -1;
  if (typeof pattern === 'function')
    return value !== undefined && Boolean((pattern as (value: unknown) => unknown)(value));
  if (Array.isArray(pattern)) {
    return (
      Array.isArray(value) && value.length === pattern.length && pattern.every((item, at) => matches(value[at], item))
    );
  }
  if (!isPlainObject(pattern)) return isDeepStrictEqual(value, toJson(pattern));
  return (
    isPlainObject(value) &&
    Object.entries(pattern).every(([name, item]) =>
      matches(Object.hasOwn(value, name) ? value[name] : getPath(value, stepsOf(name)), item),
    )
  );
}

/** Keeps entries in memory, for a test to look at. */
export class TestDevice implements Device {
  readonly entries: LogEntry[] = [];

  constructor(public level?: Level) {}

  write(entry: LogEntry): void {
    this.entries.push(entry);
  }

  filter(pattern: EntryPattern): LogEntry[] {
    return this.entries.filter((entry) => matches(entry, pattern));
  }

  find(pattern: EntryPattern): LogEntry | undefined {
    return this.filter(pattern)[0];
  }

  includes(pattern: EntryPattern): boolean {
    return this.find(pattern) !== undefined;
  }

  /** Returns the first match, or throws an error that shows the last entries. */
  assertLogged(pattern: EntryPattern): LogEntry {
    return this.find(pattern) ?? this.fail(`No entry matches ${inspect(pattern, { depth: null })}`, this.entries);
  }

  assertNotLogged(pattern: EntryPattern): void {
    const found = this.filter(pattern);
    if (found.length > 0) this.fail(`An entry matches ${inspect(pattern, { depth: null })}`, found);
  }

  clear(): void {
    this.entries.length = 0;
  }

  private fail(message: string, entries: LogEntry[]): never {
    throw new AssertionError({ message: [message, ...entries.slice(-ENTRIES_SHOWN).map(defaultLayout)].join('\n  ') });
  }
}

export function testDevice({ level }: DeviceOptions = {}): TestDevice {
  return new TestDevice(level);
}
