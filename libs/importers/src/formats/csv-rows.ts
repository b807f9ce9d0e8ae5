import { CsvError, parse } from 'csv-parse/sync';
import { LIMITS } from '#events';
import type { LineReader } from '../input/lines.js';
import type { Excerpt } from '../records.js';

/** Each line that may end a row has the row parsed again, so their number is bounded. */
const MAX_MULTI_LINE_CELLS = 50;

export interface Row extends Excerpt {
  /** Trimmed. Absent if the quotes make no sense. */
  cells?: string[];
}

/** A row of one line may have stray quotes. One of several may not, or an unclosed quote would swallow good rows. */
export function parseCells(text: string, delimiter: string): string[] | 'unclosed' | 'malformed' {
  const trimmed = (cells: string[]) => cells.map((cell) => cell.trim());
  if (!text.includes('"')) return trimmed(text.split(delimiter));
  try {
    const options = { delimiter, record_delimiter: '\n', trim: true, relax_quotes: !text.includes('\n') };
    const [cells, ...others] = parse(text, options);
    return cells && others.length === 0 ? trimmed(cells) : 'malformed';
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'unclosed' : 'malformed';
  }
}

/** Joins lines into rows. Where a quote is never closed, its line alone is bad, and those after it are read afresh. */
export class RowReader implements LineReader {
  private held: Excerpt[] = [];
  private heldLength = 0;
  private attempts = 0;

  constructor(
    private readonly delimiter: string,
    private readonly emit: (row: Row) => void,
  ) {}

  read(line: Excerpt): void {
    this.readAll([line]);
  }

  end(): void {
    while (this.held.length > 0) this.readAll(this.giveUpFirst().reverse());
  }

  /** `waiting` has the next line last. */
  private readAll(waiting: Excerpt[]): void {
    for (let line; (line = waiting.pop());) {
      if (!this.add(line)) for (const again of this.giveUpFirst().reverse()) waiting.push(again);
    }
  }

  /** False if the lines held cannot be the start of a row. */
  private add(line: Excerpt): boolean {
    const isFirst = this.held.push(line) === 1;
    this.heldLength += line.text.length + 1;
    const mayClose = isFirst || line.text.replaceAll('""', '').includes('"');
    const text = mayClose ? this.held.map((held) => held.text).join('\n') : '';
    const cells = mayClose ? parseCells(text, this.delimiter) : 'unclosed';
    if (cells === 'malformed' || (mayClose && this.attempts++ > MAX_MULTI_LINE_CELLS)) return false;
    if (cells === 'unclosed') return this.heldLength <= 4 * LIMITS.eventBytes;
    const [first] = this.release();
    this.emit({ line: first.line, text, cut: line.cut, cells });
    return true;
  }

  private giveUpFirst(): Excerpt[] {
    const [first, ...others] = this.release();
    this.emit(first);
    return others;
  }

  private release(): [Excerpt, ...Excerpt[]] {
    const { held } = this;
    [this.held, this.heldLength, this.attempts] = [[], 0, 0];
    return held as [Excerpt, ...Excerpt[]];
  }
}
