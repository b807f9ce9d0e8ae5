// What a worker thread may import of this module. None of it loads Nest or the database's driver.
export { type Draft, weightOf } from './commit/draft.js';
export { Drafter, drafterFor, type DraftingTerms } from './commit/drafter.js';
export { hashedSpellings, redactedIds } from './state/spellings.js';
