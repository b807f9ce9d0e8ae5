import { type Syntax, SYNTAXES } from './formats/detect.js';
import { encodingNamed } from './input/text.js';
import { type Assignment, parseAssignments } from './mapping/user-mapping.js';
import { PRESETS } from './presets/index.js';
import type { Preset } from './presets/preset.js';
import { type TimeOptions, zoneNamed } from './time/time-reader.js';
import { DATE_ORDERS } from './time/written-time.js';

/** The command's flags of the same names, as they were typed. */
export interface ReadFlags {
  format?: string;
  encoding?: string;
  timezone?: string;
  dateOrder?: string;
  map?: string[];
  set?: string[];
  source?: string;
}

export interface ReadOptions extends TimeOptions {
  syntax?: Syntax;
  preset?: Preset;
  encoding?: string;
  assignments: Assignment[];
  source?: string;
}

function oneOf<Word extends string>(flag: string, words: readonly Word[], given: string | undefined): Word | undefined {
  const word = words.find((known) => known === given?.toLowerCase());
  if (given !== undefined && !word) throw new Error(`${flag} must be one of ${words.join(', ')}.`);
  return word;
}

/** Throws, with a message for the user, if a flag makes no sense. */
export function readOptions({ map = [], set = [], ...flags }: ReadFlags = {}): ReadOptions {
  const format = oneOf('--format', [...SYNTAXES, ...PRESETS.keys()], flags.format);
  const preset = PRESETS.get(format ?? '');
  return {
    syntax: preset ? 'json' : (format as Syntax | undefined),
    preset,
    encoding: flags.encoding === undefined ? undefined : encodingNamed(flags.encoding),
    zone: flags.timezone === undefined ? undefined : zoneNamed(flags.timezone),
    dateOrder: oneOf('--date-order', DATE_ORDERS, flags.dateOrder),
    assignments: [...parseAssignments('--map', map), ...parseAssignments('--set', set)],
    source: flags.source,
  };
}
