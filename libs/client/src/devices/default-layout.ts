import { isoTime, type LogEntry } from '../logger/entry.js';
import { flatten } from '../values/objects.js';
import { oneLine, textOf } from '../values/text.js';

export function attributesText({ attributes }: Pick<LogEntry, 'attributes'>): string {
  return flatten(attributes)
    .map(([name, value]) => `[${name}:${textOf(value)}]`)
    .join(' ');
}

/** ` [name:value]` for each attribute, or nothing. */
export const attributesSuffix = (entry: LogEntry): string => attributesText(entry).replace(/^(?=.)/, ' ');

export function defaultLayout(entry: LogEntry): string {
  const { time, level, progname = '', pid, message } = entry;
  const head = `[${isoTime(time)} ${level.toUpperCase()} ${progname}(${pid})]`;
  return oneLine(`${head} ${textOf(message)}${attributesSuffix(entry)}`);
}
