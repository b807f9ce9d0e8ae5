import { Writable } from 'node:stream';
import type { Device, DeviceOptions, LogEntry } from '../logger/entry.js';
import { type FileOptions, FileSink } from './file-sink.js';
import { StreamSink } from './stream-sink.js';

export interface LineDeviceOptions extends DeviceOptions {
  /** A Node stream, or anything with a `write`. Default: stdout. The device never ends it. */
  stream?: { write(line: string): unknown };
  /** A file, instead of a stream. */
  file?: string | FileOptions;
}

interface Sink {
  write(line: string): unknown;
  flush?(): Promise<void>;
  close?(): Promise<void>;
}

function openSink({ stream, file }: LineDeviceOptions): Sink {
  if (file !== undefined) {
    if (stream) throw new TypeError('A device writes to a stream or to a file. For both, use two devices');
    return new FileSink(typeof file === 'string' ? { path: file } : file);
  }
  const target = stream ?? process.stdout;
  if (typeof target.write !== 'function') throw new TypeError('The stream has no write method');
  return target instanceof Writable ? new StreamSink(target) : { write: (line) => target.write(line) };
}

/** A device that writes `layout`'s text for each entry, and a line feed. */
export function lineDevice(options: LineDeviceOptions, layout: (entry: LogEntry) => string): Device {
  const sink = openSink(options);
  return {
    level: options.level,
    write(entry) {
      const result = sink.write(`${layout(entry)}\n`);
      return result instanceof Promise ? result.then(() => undefined) : undefined;
    },
    flush: () => sink.flush?.(),
    close: () => sink.close?.() ?? sink.flush?.(),
  };
}
