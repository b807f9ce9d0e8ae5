import { asError } from '../values/callbacks.js';
import { warn, writeToStderr } from '../values/stderr.js';

let lastReason: string | undefined;

/** Writes to stderr the lines that a device could not take, after the reason unless that was the last one given. */
export function fallBack(error: unknown, lines = ''): void {
  const reason = asError(error).message;
  if (reason !== lastReason) warn(`A log device failed, so its entries come here: ${reason}`);
  lastReason = reason;
  if (lines) writeToStderr(lines);
}
