// What a worker thread may import of this module. None of it loads Nest or the database's driver.
export { redactWritten, respell } from './redacting/tasks.js';
