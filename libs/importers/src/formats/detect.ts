import { type Emit, type Notify, type Splitter, UnreadableInput } from '../records.js';
import { findCsvHeader } from './csv-header.js';
import { splitCsv } from './csv.js';
import { isJsonLine, JsonSplitter } from './json.js';
import { isLogfmtLine, splitLogfmt } from './logfmt.js';
import { LUMBERJACK } from './lumberjack.js';
import { isLogfileHeader, splitByLayout, withoutColours } from './multi-line.js';
import { isTaggedLine, RUBY_LOGGER, TAGGED } from './ruby.js';

export const SYNTAXES = ['json', 'csv', 'logfmt', 'ruby', 'lumberjack', 'tagged'] as const;
export type Syntax = (typeof SYNTAXES)[number];

const NO_HEADER = 'has no header with a column that is known: name one, as in --map action=COLUMN';

function syntaxOfLine(line: string): Syntax | undefined {
  if (RUBY_LOGGER.begins(withoutColours(line))) return 'ruby';
  if (LUMBERJACK.begins(withoutColours(line))) return 'lumberjack';
  if (isJsonLine(line)) return 'json';
  return isLogfmtLine(line) ? 'logfmt' : undefined;
}

/** The first line that shows a format decides, so that a file is read in the same way after it has grown. */
export function detectSyntax(lines: string[], mapped: string[]): Syntax {
  const telling = lines.findIndex(syntaxOfLine);
  const syntax = syntaxOfLine(lines[telling] ?? '');
  const first = lines.find((line) => line.trim() !== '' && !isLogfileHeader(line)) ?? '';
  const isTagged = isTaggedLine(first) && (syntax === undefined || syntax === 'logfmt');

  // A line of a message can look like a header, if it is a word that a column could be named or has one between commas.
  const header = findCsvHeader(syntax ? lines.slice(0, telling) : lines, mapped);
  const isInMessage = isTagged && /^[\s[]/.test(lines[(header?.line ?? 0) - 1] ?? '');
  if (header && !isInMessage && (!syntax || header.cells.length > 1)) return 'csv';

  if (isTagged) return 'tagged';
  if (first === '') return 'ruby';
  if (syntax) return syntax;
  throw new UnreadableInput(`is in no format that is known: name it with --format. If it is CSV, it ${NO_HEADER}`);
}

export function splitterFor(syntax: Syntax, lines: string[], mapped: string[], emit: Emit, notify: Notify): Splitter {
  switch (syntax) {
    case 'json':
      return new JsonSplitter(emit);
    case 'logfmt':
      return splitLogfmt(emit);
    case 'ruby':
      return splitByLayout(RUBY_LOGGER, emit);
    case 'lumberjack':
      return splitByLayout(LUMBERJACK, emit);
    case 'tagged':
      return splitByLayout(TAGGED, emit);
    case 'csv': {
      const header = findCsvHeader(lines, mapped);
      if (!header) throw new UnreadableInput(NO_HEADER);
      return splitCsv(header, emit, notify);
    }
  }
}
