import { basename, dirname, parse, resolve } from 'node:path';
import { finished } from 'node:stream/promises';
import { createStream, type Options, type RotatingFileStream } from 'rotating-file-stream';
import { StreamSink } from './stream-sink.js';

const REOPEN_AFTER_MS = 5000;
const INTERVALS = { day: '1d', week: '7d', month: '1M' } as const;

export interface FileOptions {
  path: string;
  /** Rotates once the file has reached this many bytes. */
  size?: number;
  /** Rotates at local midnight: every day, on Mondays, or on the first of the month. */
  every?: keyof typeof INTERVALS;
  /** How many rotated files stay. Default: all. */
  keep?: number;
}

const two = (number: number) => String(number).padStart(2, '0');

/** `app.log` becomes `app.2026-09-01.1.log`, by the day its period began. Without periods, the time is added. */
function rotatedName({ path, every }: FileOptions, time: Date, index = 1): string {
  const { name, ext } = parse(path);
  const day = `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())}`;
  const clock = every ? '' : `T${[time.getHours(), time.getMinutes(), time.getSeconds()].map(two).join('')}`;
  return `${name}.${day}${clock}.${index}${ext}`;
}

/**
 * The library has no weeks: its seven days count from whenever the process started. This replaces the method that
 * finds a period's bounds, which the stream first calls after a visit to the disk.
 */
function alignToMondays(stream: RotatingFileStream): void {
  Object.assign(stream, {
    intervalBounds(now: Date): void {
      const monday = now.getDate() - ((now.getDay() + 6) % 7);
      const [prev, next] = [monday, monday + 7].map((day) =>
        new Date(now.getFullYear(), now.getMonth(), day).getTime(),
      );
      Object.assign(stream, { prev, next });
    },
  });
}

function openFile(options: FileOptions): StreamSink {
  const { path, size, every, keep } = options;
  const settings: Options = {
    path: dirname(path),
    mode: 0o640,
    ...(size !== undefined && { size: `${size}B` as const }),
    ...(every && { interval: INTERVALS[every], intervalBoundary: true, initialRotation: true }),
    ...(keep !== undefined && { maxFiles: keep, history: `.${basename(path)}.history` }),
  };
  const name = (time: number | Date | null, index?: number) =>
    time ? rotatedName(options, new Date(time), index) : basename(path);
  const stream = createStream(name, settings);
  if (every === 'week') alignToMondays(stream);
  return new StreamSink(stream);
}

/** A file that is rotated, and opened again a while after it fails. */
export class FileSink {
  private readonly options: FileOptions;
  private sink: StreamSink;
  private openedAt = Date.now();
  private closed = false;

  constructor(options: FileOptions) {
    const { path, size, every, keep } = options;
    if (typeof path !== 'string' || path === '') throw new TypeError('A log file needs a path');
    if (every !== undefined && !Object.hasOwn(INTERVALS, every))
      throw new TypeError('every must be day, week or month');
    if ([size, keep].some((count) => count !== undefined && !(Number.isSafeInteger(count) && count > 0))) {
      throw new TypeError('size, in bytes, and keep must be whole numbers above 0');
    }
    this.options = { ...options, path: resolve(path) };
    this.sink = openFile(this.options);
  }

  write(line: string): void {
    if (!this.sink.stream.writable && !this.closed && Date.now() - this.openedAt >= REOPEN_AFTER_MS) {
      this.sink = openFile(this.options);
      this.openedAt = Date.now();
    }
    this.sink.write(line);
  }

  flush(): Promise<void> {
    return this.sink.flush();
  }

  async close(): Promise<void> {
    this.closed = true;
    // The sink has reported any error.
    await finished(this.sink.stream.end()).catch(() => undefined);
  }
}
