import { type Device, isoTime, type LogEntry } from '../logger/entry.js';
import { flatten } from '../values/objects.js';
import { oneLine, textOf } from '../values/text.js';
import { lineDevice, type LineDeviceOptions } from './line-device.js';

const OWN_KEYS = ['time', 'level', 'progname', 'pid', 'msg'];
const NOT_BARE = /[\s="\\\p{C}]/gu;

function pair([name, value]: [string, unknown]): string {
  const text = textOf(value).toWellFormed();
  const isBare = text !== '' && text.search(NOT_BARE) === -1;
  return `${name.replace(NOT_BARE, '_') || '_'}=${isBare ? text : `"${oneLine(text.replace(/["\\]/g, '\\$&'))}"`}`;
}

function logfmtLayout({ time, level, progname, pid, message, attributes }: LogEntry): string {
  const own = Object.entries({ time: isoTime(time), level, progname, pid, msg: message });
  // Readers let the last of two equal keys win, so an attribute must not pass for the entry's own level or time.
  const others = flatten(attributes).map(([name, value]): [string, unknown] => [
    OWN_KEYS.includes(name) ? `attributes.${name}` : name,
    value,
  ]);
  return [...own.filter(([, value]) => value !== undefined), ...others].map(pair).join(' ');
}

/** `key=value` pairs, with dotted keys for nested attributes. */
export function logfmtDevice(options: LineDeviceOptions = {}): Device {
  return lineDevice(options, logfmtLayout);
}
