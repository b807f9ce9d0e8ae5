import { printable } from './terminal.js';

const QUIET_START_MS = 500;
const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 5000;

/** Progress on standard error: one line that is redrawn on a terminal, and an occasional line elsewhere. Short work shows none. */
export class Progress {
  private next = performance.now() + QUIET_START_MS;
  private drawn = false;

  constructor(private readonly label: string) {}

  readonly ofTotal = (done: number, total: number | undefined): void => {
    const share = total ? ` of ${total.toLocaleString('en-US')} (${Math.floor((100 * done) / total)}%)` : '';
    this.show(`${done.toLocaleString('en-US')}${share}`);
  };

  show(state: string): void {
    if (performance.now() < this.next) return;
    const { isTTY } = process.stderr;
    const line = printable(`${this.label}: ${state}`);
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
    this.drawn = isTTY;
    this.next = performance.now() + (isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS);
  }

  /** Clears the line when the work ends, however it ends. */
  async during<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } finally {
      if (this.drawn) process.stderr.write('\r\x1b[K');
    }
  }
}
