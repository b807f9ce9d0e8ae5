import { type Device, isoTime, type LogEntry } from '../logger/entry.js';
import type { Level } from '../logger/levels.js';
import { flatten, getPath, stepsOf, withoutPath } from '../values/objects.js';
import { oneLine, textOf } from '../values/text.js';
import { attributesSuffix, attributesText, defaultLayout } from './default-layout.js';
import { lineDevice, type LineDeviceOptions } from './line-device.js';

type Layout = (entry: LogEntry) => string;

export interface StreamDeviceOptions extends LineDeviceOptions {
  /** `default`, `ruby`, `local`, a text with `{{placeholders}}`, or a function. */
  template?: string | ((entry: LogEntry) => string);
  /** For the `local` template. Default: on a terminal, unless `NO_COLOR` is set. */
  color?: boolean;
}

const COLORS: Record<Level, number> = { trace: 90, debug: 36, info: 32, warn: 33, error: 31, fatal: 35, unknown: 34 };
const DIM = 2;

const localTime = (time: number) => isoTime(time - new Date(time).getTimezoneOffset() * 60_000).slice(0, -1);

/** As Ruby's Logger writes it: local time to the microsecond, and `ANY` for an unknown level. */
function rubyLayout(entry: LogEntry): string {
  const { time, level, pid, progname = '', message } = entry;
  const label = level === 'unknown' ? 'ANY' : level.toUpperCase();
  const head = `${label.charAt(0)}, [${localTime(time)}000 #${pid}] ${label.padStart(5)} -- ${progname}:`;
  return oneLine(`${head} ${textOf(message)}${attributesSuffix(entry)}`);
}

/** For a developer's terminal. Only an entry's first line begins at the margin. */
function localLayout(color: boolean): Layout {
  const paint = (code: number, text: string) => (color ? `\x1b[${code}m${text}\x1b[0m` : text);
  const block = (value: unknown) =>
    textOf(value)
      .split(/\r?\n/)
      .map(oneLine)
      .join(`\n    ${paint(DIM, '|')} `);
  return ({ time, level, progname, message, attributes }) => {
    const label = paint(COLORS[level], level.toUpperCase().padEnd(5));
    const name = progname === undefined ? '' : `${paint(DIM, `${oneLine(progname)}:`)} `;
    const lines = flatten(attributes).map(([key, value]) => `\n    ${paint(DIM, `${oneLine(key)}:`)} ${block(value)}`);
    return `${paint(DIM, localTime(time).slice(11))} ${label} ${name}${block(message)}${lines.join('')}`;
  };
}

const FIELDS = new Map<string, Layout>([
  ['time', ({ time }) => isoTime(time)],
  ['level', ({ level }) => level.toUpperCase()],
  ['progname', ({ progname = '' }) => progname],
  ['pid', ({ pid }) => String(pid)],
  ['message', ({ message }) => textOf(message)],
]);

/** A placeholder that is no field is an attribute, which `{{attributes}}` then leaves out. */
function placeholderLayout(template: string): Layout {
  const pieces = template.split(/\{\{\s*([^{}\s]+)\s*\}\}/);
  if (pieces.length === 1) throw new TypeError('A template must be default, ruby or local, or have {{placeholders}}');
  const named = pieces.filter((name, index) => index % 2 === 1 && !FIELDS.has(name)).map(stepsOf);
  const others: Layout = ({ attributes }) =>
    attributesText({ attributes: named.reduce(withoutPath, attributes) as LogEntry['attributes'] });
  const parts = pieces.map((piece, index): Layout => {
    if (index % 2 === 0) return () => piece;
    const steps = stepsOf(piece);
    const attribute: Layout = ({ attributes }) => textOf(getPath(attributes, steps));
    const value = piece === 'attributes' ? others : (FIELDS.get(piece) ?? attribute);
    return (entry) => oneLine(value(entry));
  });
  return (entry) =>
    parts
      .map((part) => part(entry))
      .join('')
      .trimEnd();
}

function layoutOf({ template = 'default', color, stream = process.stdout, file }: StreamDeviceOptions): Layout {
  if (typeof template === 'function') return (entry) => oneLine(template(entry));
  if (template === 'default') return defaultLayout;
  if (template === 'ruby') return rubyLayout;
  if (template !== 'local') return placeholderLayout(template);
  const isTerminal = file === undefined && 'isTTY' in stream && stream.isTTY === true;
  return localLayout(color ?? (isTerminal && !process.env.NO_COLOR));
}

/** Text for people, by a template. */
export function streamDevice(options: StreamDeviceOptions = {}): Device {
  return lineDevice(options, layoutOf(options));
}
