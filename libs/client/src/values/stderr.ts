import { Console } from 'node:console';
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { attempt } from './callbacks.js';
import { oneLine } from './text.js';

// Not the global console, which an application may have pointed at the logger. A console ignores a closed pipe.
let own: Console | undefined;

/** The last resort, which never throws. `text` is whole lines. */
export function writeToStderr(text: string): void {
  attempt(() =>
    // A worker's stderr goes through the main thread, and is lost if that is exiting.
    isMainThread ? (own ??= new Console(process.stderr)).log('%s', text.replace(/\n$/, '')) : writeSync(2, text),
  );
}

export function warn(message: string): void {
  writeToStderr(`tallystick: ${oneLine(message)}\n`);
}
