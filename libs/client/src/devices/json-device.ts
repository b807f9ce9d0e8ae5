import { type Device, isoTime, type LogEntry } from '../logger/entry.js';
import {
  flatten,
  getMember,
  getPath,
  isPlainObject,
  type Members,
  setMember,
  setPath,
  stepsOf,
  withoutPath,
} from '../values/objects.js';
import { jsonOnOneLine } from '../values/text.js';
import { toJson } from '../values/to-json.js';
import { jsonLine } from './json-line.js';
import { lineDevice, type LineDeviceOptions } from './line-device.js';

/**
 * Where a field goes: under its own name (`true`), nowhere (`false`), under another name, at a path, with its members
 * at the top level (`'*'`), or as the members that a function returns.
 */
export type FieldMapping = boolean | string | readonly string[] | { map(value: unknown): object | undefined }['map'];

export interface JsonDeviceOptions extends LineDeviceOptions {
  /** By `time`, `level`, `progname`, `pid`, `message`, `attributes`, or an attribute's dotted name. */
  mapping?: Record<string, FieldMapping>;
  /** Writes nested attributes under dotted names. */
  flatten?: boolean;
  /** Has the last word on each document, which is its own copy to change or replace. */
  postProcess?(document: Record<string, unknown>): object | undefined;
}

const FIELDS = ['time', 'level', 'progname', 'pid', 'message', 'attributes'];

function mergeInto(document: Members, members: Members): void {
  for (const [name, value] of Object.entries(members)) {
    const held = getMember(document, name);
    if (!isPlainObject(held) || !isPlainObject(value)) {
      setMember(document, name, value);
      continue;
    }
    const both = { ...held };
    mergeInto(both, value);
    setMember(document, name, both);
  }
}

/** What the document has already stays, so that no attribute can pass for the level or the time. */
function spread(document: Members, name: string, value: unknown): void {
  if (!isPlainObject(value)) return setMember(document, name, value);
  for (const [key, member] of Object.entries(value)) {
    if (collides(getMember(document, key), member)) setMember(document, `${name}.${key}`, member);
    else mergeInto(document, { [key]: member });
  }
}

function collides(held: unknown, value: unknown): boolean {
  if (!isPlainObject(held) || !isPlainObject(value)) return held !== undefined;
  return Object.entries(value).some(([name, member]) => collides(getMember(held, name), member));
}

function place(document: Members, name: string, value: unknown, mapping: FieldMapping): void {
  if (mapping === false || value === undefined) return;
  if (mapping === '*') return spread(document, name, value);
  if (typeof mapping === 'function') return mergeInto(document, toJson(mapping(value) ?? {}) as Members);
  setPath(document, mapping === true ? stepsOf(name) : [mapping].flat(), value);
}

function mappedLayout({ mapping = {}, flatten: flat, ...options }: JsonDeviceOptions): (entry: LogEntry) => string {
  const lifted = Object.keys(mapping).filter((name) => !FIELDS.includes(name));
  const spreadsLast = (name: string) => Number(mapping[name] === '*');
  const order = [...FIELDS.slice(0, -1), ...lifted, 'attributes'].sort((a, b) => spreadsLast(a) - spreadsLast(b));
  const liftedSteps = lifted.map(stepsOf);

  return (entry) => {
    const rest = liftedSteps.reduce<Members>(withoutPath, entry.attributes);
    const fields: Members = {
      ...entry,
      time: isoTime(entry.time),
      attributes: flat ? Object.fromEntries(flatten(rest)) : rest,
    };
    const document: Members = {};
    for (const name of order) {
      const value = FIELDS.includes(name) ? fields[name] : getPath(entry.attributes, stepsOf(name));
      place(document, name, value, mapping[name] ?? true);
    }
    if (!options.postProcess) return jsonOnOneLine(JSON.stringify(document));
    const copy = toJson(document) as Members;
    return jsonOnOneLine(JSON.stringify(toJson(options.postProcess(copy) ?? copy)));
  };
}

/** JSON Lines. */
export function jsonDevice(options: JsonDeviceOptions = {}): Device {
  const isPlain = !options.mapping && !options.flatten && !options.postProcess;
  return lineDevice(options, isPlain ? jsonLine : mappedLayout(options));
}
