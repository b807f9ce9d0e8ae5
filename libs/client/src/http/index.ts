export * from './connection.js';
export * from './errors.js';
export { ServiceApi } from './service-api.js';
export { TenantApi } from './tenant-api.js';
export type * from './types.js';
