import type { Writable } from 'node:stream';
import type { JsonObject } from '#events';
import type { AnyActions, EventInput } from '../audit/event.js';
import { redactEvent } from '../audit/redaction.js';
import { MultiDevice } from '../devices/multi-device.js';
import { streamDevice } from '../devices/text-device.js';
import { EntryFormatter } from '../formatters/entry-formatter.js';
import { type Formatters, mergeFormatters } from '../formatters/formatters.js';
import { asError, attempt, defuse, isError } from '../values/callbacks.js';
import { isPlainObject, type Members } from '../values/objects.js';
import { warn } from '../values/stderr.js';
import { append, type Attributes, extend, merge } from './attributes.js';
import { completeEvent } from './audit-event.js';
import { contextFloor, currentContext, standingAttributes, withContext } from './context.js';
import type { Device, LogEntry } from './entry.js';
import { findRank, type Level, levelAt, rankOf } from './levels.js';
import { lineStream, linesOf } from './line-stream.js';
import { sampleRates, type Sampling } from './sampling.js';

export interface ForkOptions {
  /** Default: `info`. */
  level?: Level;
  progname?: string;
  attributes?: Attributes;
  formatters?: Formatters;
  sample?: Sampling;
}

export interface LoggerOptions extends ForkOptions {
  /** Default: text on stdout. */
  device?: Device | readonly Device[];
}

/** Attributes. An error, which a `catch` types as unknown, stands for `{ error }`, and any other value for `{ value }`. */
export type CallAttributes = unknown;

/** Formatters, computed values and devices may log too, but not without end. */
const DEEPEST_LOGGING = 3;
let logging = 0;

const { pid } = process;

/** A message may be any value, or a function that gives it and is called only if the entry is written. */
export class Logger<Actions = AnyActions> {
  progname: string | undefined;
  private rank: number;
  private attributes: Attributes | undefined;
  private readonly device: MultiDevice;
  private readonly formatter: EntryFormatter;
  private readonly rates: number[];

  constructor(private readonly options: LoggerOptions = {}) {
    const { device = streamDevice() } = options;
    this.progname = options.progname;
    this.rank = rankOf(options.level ?? 'info');
    this.attributes = extend(undefined, options.attributes);
    this.device = device instanceof MultiDevice && !device.level ? device : new MultiDevice([device].flat());
    this.formatter = new EntryFormatter(options.formatters);
    this.rates = sampleRates(options.sample ?? {});
  }

  /** The logger's own threshold. A context's comes before it. */
  get level(): Level {
    return levelAt(this.rank);
  }

  set level(level: Level) {
    this.rank = rankOf(level);
  }

  isEnabled(level: Level): boolean {
    return rankOf(level) >= (currentContext()?.rank ?? this.rank);
  }

  // The ranks are written out, so that a call which is filtered out is two comparisons.
  trace(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 0 || contextFloor.rank <= 0) this.add(0, message, attributes);
  }

  debug(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 1 || contextFloor.rank <= 1) this.add(1, message, attributes);
  }

  info(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 2 || contextFloor.rank <= 2) this.add(2, message, attributes);
  }

  warn(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 3 || contextFloor.rank <= 3) this.add(3, message, attributes);
  }

  error(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 4 || contextFloor.rank <= 4) this.add(4, message, attributes);
  }

  fatal(message: unknown, attributes?: CallAttributes): void {
    if (this.rank <= 5 || contextFloor.rank <= 5) this.add(5, message, attributes);
  }

  unknown(message: unknown, attributes?: CallAttributes): void {
    this.add(6, message, attributes);
  }

  log(level: Level, message: unknown, attributes?: CallAttributes): void {
    this.add(rankOf(level), message, attributes);
  }

  /**
   * Gives an event to every device, whatever the levels and sampling, with the actor and request details in force.
   * Resolves when they have it. If one fails, the event goes to stderr, and a caller who awaits gets the error.
   */
  audit(event: EventInput<Actions>): Promise<void> {
    return defuse(this.addAudit(event));
  }

  /** A logger on the same devices, which begins with this one's settings and is then independent of it. */
  fork(options: ForkOptions = {}): Logger<Actions> {
    const { formatters, sample } = this.options;
    return new Logger({
      device: this.device,
      level: options.level ?? this.level,
      progname: options.progname ?? this.progname,
      attributes: extend(this.attributes, options.attributes),
      formatters: options.formatters ? mergeFormatters(formatters ?? {}, options.formatters) : formatters,
      sample: options.sample ?? sample,
    });
  }

  /** For this logger, from now on. */
  setAttributes(attributes: Attributes): void {
    this.attributes = extend(this.attributes, attributes);
  }

  /** Adds to the `tags` attribute: of a forked logger or, where the last argument is a block, of a context for it. */
  tagged(...tags: string[]): Logger<Actions>;
  tagged<Result>(...tagsAndBlock: [...string[], () => Result]): Result;
  tagged(...tags: unknown[]): unknown {
    const block = typeof tags.at(-1) === 'function' ? (tags.pop() as () => unknown) : undefined;
    const options = { attributes: { tags: append(...tags) } };
    return block ? withContext(options, block) : this.fork(options);
  }

  /** Logs each line at `info`, for libraries that want something with a `write`. */
  write(text: string | Uint8Array): boolean {
    for (const line of linesOf(Buffer.from(text).toString())) this.info(line);
    return true;
  }

  /** A stream to pipe into, which logs each line. */
  toStream(level: Level = 'info', attributes?: Attributes): Writable {
    const rank = rankOf(level);
    return lineStream((line) => this.add(rank, line, attributes));
  }

  /** Waits until the devices have written what they were given. */
  flush(): Promise<void> {
    return this.device.flush();
  }

  /** Closes the devices, which forks share. */
  close(): Promise<void> {
    return this.device.close();
  }

  private add(rank: number, message: unknown, given: unknown): void {
    const context = currentContext();
    if (rank < (context?.rank ?? this.rank) || rank < this.device.lowestRank) return;
    const rate = this.rates[rank] as number;
    if (rate < 1 && Math.random() >= rate) return;
    if (logging >= DEEPEST_LOGGING) return warn('An entry was dropped, since making it led to logging without end.');

    logging++;
    try {
      const attributes = standingAttributes(this.attributes, context);
      if (given != null) merge(attributes, asAttributes(given), 'call');
      const built = typeof message === 'function' ? attempt(message as () => unknown) : message;
      void this.device.write(this.entry(rank, context?.progname, built, attributes));
    } catch (error) {
      warn(`An entry could not be made: ${asError(error).message}`);
    } finally {
      logging--;
    }
  }

  private async addAudit(given: EventInput): Promise<void> {
    const context = currentContext();
    const attributes = standingAttributes(this.attributes, context);
    const audit = completeEvent(given, attributes, context?.progname ?? this.progname);
    const shown = redactEvent(audit as unknown as JsonObject);
    const rank = findRank(audit.severity ?? 'info') ?? rankOf('unknown');
    const entry = this.entry(rank, context?.progname, shown.message ?? shown.action, { ...attributes, audit: shown });
    await this.device.write({ ...entry, audit });
  }

  private entry(rank: number, progname: string | undefined, given: unknown, attributes: Members): LogEntry {
    const message = this.formatter.message(given, attributes);
    return {
      time: Date.now(),
      level: levelAt(rank),
      progname: progname ?? this.progname,
      pid,
      message,
      attributes: this.formatter.attributes(attributes),
    };
  }
}

function asAttributes(given: unknown): Attributes {
  if (isPlainObject(given)) return given;
  return isError(given) ? { error: given } : { value: given };
}

export function createLogger<Actions = AnyActions>(options?: LoggerOptions): Logger<Actions> {
  return new Logger(options);
}
