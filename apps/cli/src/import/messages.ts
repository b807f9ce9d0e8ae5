import type { Rejected } from '#importers';
import { tell } from '../support/terminal.js';

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** Tells the user something in the middle of the work, in place of the progress line if one is drawn. */
export function interject(line: string): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  tell(line);
}

export function tellRejected(input: string, { line, reason }: Pick<Rejected, 'line' | 'reason'>): void {
  interject(`${input}, line ${line}: ${reason}.`);
}

/** Gives each notice once in a run, under the name of the first input that it applies to. */
export class Notices {
  private readonly given = new Set<string>();

  about(input: string): (notice: string) => void {
    return (notice) => {
      if (this.given.has(notice)) return;
      this.given.add(notice);
      interject(`Notice for ${input}: ${notice}`);
    };
  }
}
