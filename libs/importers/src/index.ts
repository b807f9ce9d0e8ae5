export { DERIVED_ID_PREFIX } from './ids/record-ids.js';
export { type ReadFlags, type ReadOptions, readOptions } from './options.js';
export { type ReadEvent, type Reading, readLog, type Rejected } from './read-log.js';
export { UnreadableInput } from './records.js';
