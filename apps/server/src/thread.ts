// The program of a worker thread.
import { parentPort } from 'node:worker_threads';
import { checkCopy, previewRedaction } from './governance/pure.js';
import { draftBody, draftOtlpBody } from './ingest/pure.js';
import { checkBody, lowerThisThread, type Order, TaskRunner } from './platform/pure.js';
import { redactWritten, respell } from './query/pure.js';

lowerThisThread();
const runner = new TaskRunner(
  [checkBody, checkCopy, draftBody, draftOtlpBody, previewRedaction, redactWritten, respell],
  (report) => parentPort?.postMessage(report),
);
parentPort?.on('message', (order: Order) => runner.take(order));
