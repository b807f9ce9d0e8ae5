export type { Welcome } from './first-start.js';
export { publicKeys } from './keyring/keyring.js';
export { readKeysFile, rotateSigningKey } from './keyring/keys-file.js';
export { migrateDatabase, type Service, startService } from './service.js';
export { Settings } from './settings/index.js';
