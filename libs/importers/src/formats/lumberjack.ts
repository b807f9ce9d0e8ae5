import { fromPairs } from '../records.js';
import type { Layout } from './multi-line.js';

const PREFIX =
  /^\[(\d.{7,40}?) (TRACE|DEBUG|INFO|WARN|ERROR|FATAL|UNKNOWN|ANY) {1,5}(.{0,200}?)\((\d{0,10})\)(?: #([^\s\]]{0,64}))?\]/;

// A constant (`[Billing::Job]`), a link and prose (`[see also: this]`) belong to the message.
const ATTRIBUTE = / \[(?![A-Z]\w{0,99}::|https?:\/\/)([\p{L}_@][^\s[\]:]{0,199}|\p{L}[\p{L}\d_ .-]{0,63}(?=:\S)):/gu;

interface Attribute {
  name: string;
  start: number;
  valueStart: number;
}

/**
 * Lumberjack escapes nothing, so a value may hold spaces and brackets, paired or not. An attribute therefore ends only
 * where the next begins, or with the line.
 */
function splitAttributes(text: string): [message: string, attributes: [string, string][]] {
  let run: Attribute[] = [];
  let isOpen = false;
  const matches = Array.from(text.matchAll(ATTRIBUTE));
  for (const [position, { 0: opening, 1: name = '', index: start }] of matches.entries()) {
    if (!isOpen) run.push({ name, start, valueStart: start + opening.length });
    const stretch = text.slice(start, matches[position + 1]?.index);
    // One bracket with words after it is part of the message. After another attribute, it is part of a value.
    const isProse: boolean = run.length === 1 && stretch.includes(']') && !stretch.endsWith(']');
    if (isProse) run = [];
    isOpen = !isProse && !stretch.endsWith(']');
  }
  const valueOf = ({ valueStart }: Attribute, position: number) =>
    text.slice(valueStart, run[position + 1]?.start).replace(/\]$/, '');
  return [
    text.slice(0, run[0]?.start),
    run.map((attribute, position) => [attribute.name, valueOf(attribute, position)]),
  ];
}

/** `[2026-09-01T08:00:17.623 INFO  web(11341)] message [name:value]`, and `> ` lines. The fields are its JSON device's. */
export const LUMBERJACK: Layout = {
  name: 'Lumberjack',
  begins: (line) => PREFIX.test(line),
  continues: (line) => line.startsWith('> ') || line === '>',
  parse(firstLine, otherLines) {
    const [prefix = '', time, severity, progname, pid, unitOfWork] = PREFIX.exec(firstLine) ?? [];
    const [message, attributes] = splitAttributes(firstLine.slice(prefix.length).trimEnd());
    if (unitOfWork) attributes.push(['unit_of_work_id', unitOfWork]);
    return {
      time,
      severity,
      progname: progname || undefined,
      pid: pid ? Number(pid) : undefined,
      message: [message.replace(/^ /, ''), ...otherLines.map((line) => line.slice(2))].join('\n'),
      attributes: fromPairs(attributes),
    };
  },
};
