import { executionAsyncResource } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';

const keptAlive = new Set<object>();

export function tuneV8ForServing(): void {
  // Left alone, V8 lets the heap grow to four times what is live, so a long read would seem to need memory that it does not.
  setFlagsFromString('--heap-growing-percent=100');
  // It also guesses which objects will last. After one wrong guess, each commit's text is kept until a full collection.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Before Node 24, a full collection that finds no tick alive forgets their shape. Every `nextTick` after that takes six
  // times as long, and a request needs seven.
  process.nextTick(() => keptAlive.add(executionAsyncResource()));
}
