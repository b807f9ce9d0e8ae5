import type { Json, JsonObject } from '#events';
import type { EventInput } from '../audit/event.js';
import type { Level } from './levels.js';

/** What a device is given. It is formatted, plain JSON, and shared between devices, so it must not be changed. */
export interface LogEntry {
  /** Milliseconds since 1970. */
  time: number;
  level: Level;
  progname: string | undefined;
  pid: number;
  message: Json;
  attributes: JsonObject;
  /** From `logger.audit`: the event, neither formatted nor redacted. `attributes.audit` is the copy to show. */
  audit?: EventInput;
}

/** Where entries go. One that throws or rejects has its entry written to stderr instead. */
export interface Device {
  /** Ordinary entries below this are not given to the device. */
  level?: Level | undefined;
  write(entry: LogEntry): void | Promise<void>;
  flush?(): void | Promise<void>;
  close?(): void | Promise<void>;
}

export interface DeviceOptions {
  level?: Level;
}

let lastTime = NaN;
let lastText = '';

/** `toISOString` costs as much as all the rest of a line, and a busy logger makes many lines in a millisecond. */
export function isoTime(time: number): string {
  if (time !== lastTime) lastText = new Date(time).toISOString();
  lastTime = time;
  return lastText;
}
