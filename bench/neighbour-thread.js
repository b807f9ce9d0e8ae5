// The noisy neighbour sends from a thread of its own, so that its garbage does not pause the client that is timed.
import { on } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { noisyNeighbours, requestsOf } from './noisy-neighbours.js';

const neighbours = noisyNeighbours();
parentPort.postMessage(Object.entries(neighbours).map(([name, { atMost = 5 }]) => ({ name, atMost })));

// Each order is answered when it has been carried out.
let stop;
let disturbing;
for await (const [{ name, step, url, writer }] of on(parentPort, 'message')) {
  if (step === 'prepare') await neighbours[name].prepare?.(requestsOf(url, writer));
  else if (step === 'disturb') {
    stop = new AbortController();
    disturbing = neighbours[name].disturb(requestsOf(url, writer), stop.signal);
    // It is awaited when it is stopped.
    disturbing.catch(() => undefined);
  } else {
    stop.abort();
    await disturbing;
  }
  parentPort.postMessage('done');
}
