// What a worker thread may import of this module. None of it loads Nest or the database's driver.
export { invalidInput, ServiceError } from './core/errors.js';
export { isoTime } from './core/iso-time.js';
export { hmacWith } from './keyring/hmac.js';
export { checkBody, parseBody, textOf } from './http/parse-input.js';
export { TaskRunner } from './threads/task-runner.js';
export type { Order } from './threads/task.js';
export { lowerThisThread } from './threads/priority.js';
