export * from './errors.js';
export * from './event.js';
export { parseJson } from './json-text.js';
export { normaliseEvent } from './normalise.js';
export { parseEvent, parseEvents } from './parse.js';
export { eventSchema } from './schema.js';
export { epochNanoseconds, normaliseTime, TimeError } from './time.js';
