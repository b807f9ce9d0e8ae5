// Reading and searching, and the record of who looked.
export { AccessRecorder } from './access-records/access-recorder.js';
export { EntriesService, noSuchEntry } from './entries/entries.service.js';
export { actionCriteria, criteriaFor, toCriteria } from './finding/criteria.js';
export { findEntries, type Step } from './finding/find-entries.js';
export { findPerson, isInEvents } from './finding/mentions.js';
export { actionConditions } from './finding/conditions.repository.js';
export { QueryModule } from './query.module.js';
export { aliasesOf, redactForRecord, spellingsOf } from './redacting/by-policy.js';
export { firstPossiblyDue } from './summaries/first-due.js';
export { Summaries } from './summaries/summaries.js';
export { dropSummaries } from './summaries/summaries.repository.js';
export { Summariser } from './summaries/summariser.js';
