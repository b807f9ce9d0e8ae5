import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/** Where it must share a core with the thread that answers requests, a thread so much nicer gets a quarter. */
const NICER_BY = 5;
const NICEST = 19;

/** Linux alone gives each thread a priority of its own. A sandbox may refuse, and then all threads stay equal. */
function giveWay(threadIds: () => number[]): void {
  if (process.platform !== 'linux') return;
  try {
    const nicer = Math.min(NICEST, getPriority(process.pid) + NICER_BY);
    for (const id of threadIds()) setPriority(id, nicer);
  } catch {
    // Nothing depends on it but speed.
  }
}

/** Has the calling worker thread give way to the main one. */
export function lowerThisThread(): void {
  giveWay(() => [0]);
}

/** The same for the threads that Node has started. Four of them collect garbage at once, however few cores there are. */
export function lowerOtherThreads(): void {
  giveWay(() =>
    readdirSync('/proc/self/task')
      .map(Number)
      .filter((id) => id !== process.pid),
  );
}
