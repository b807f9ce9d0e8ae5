export { diagnose, type Diagnosis, type Welcome } from './operations/index.js';
export { lowerOtherThreads, publicKeys, readKeysFile, rotateSigningKey } from './platform/index.js';
export { distributeDatabase, migrateDatabase } from './migration.js';
export { type Service, startService } from './service.js';
export { Settings } from './settings/index.js';
