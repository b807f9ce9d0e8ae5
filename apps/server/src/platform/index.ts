// What every module stands on: errors, time, HTTP, the keys file, and who and whose a request is.
export { endOfTurn } from './core/end-of-turn.js';
export { invalidInput, logDamaged, overloaded, ServiceError } from './core/errors.js';
export { ExpiringCache } from './core/expiring-cache.js';
export { FairRoom, type Holding } from './core/fair-room.js';
export { FairSlots } from './core/fair-slots.js';
export { isoTime } from './core/iso-time.js';
export type { LongWork } from './core/long-work.js';
export { Metrics } from './core/metrics.js';
export { claimPriority, nextSlice, pacedMap } from './core/pace.js';
export { lockFor } from './time/object-lock.js';
export { describeError, ServiceLogger } from './core/service-logger.js';
export { SharedDatabase } from './core/shared-database.js';
export { standardOutput } from './core/standard-output.js';
export { serveAsset } from './http/assets.js';
export { BodyReader, contentTypeOf, isJsonType, unsupportedType } from './http/body-reader.js';
export { Input } from './http/input.js';
export { ProblemFilter, sendProblem } from './http/problem.filter.js';
export { RawBody } from './http/raw-body.js';
export { Serves } from './http/route.js';
export { refuseStrayQueries } from './http/stray-query.js';
export { departure, sendDownload, sendWithProgress } from './http/streaming.js';
export {
  ALL_TENANTS,
  type Caller,
  capExpiry,
  OPERATOR,
  PERMISSIONS_OF,
  personAsActor,
  reaches,
  SYSTEM,
  toActor,
} from './identity/caller.js';
export { DEFAULT_TENANT, idsOf, type Tenant } from './identity/tenant.js';
export { insertTenant, selectTenantIds, selectTenants, selectTenantsById } from './identity/tenants.repository.js';
export { JobLedger, type JobOutcomes } from './jobs/job-ledger.js';
export { type JobName, Schedule } from './jobs/schedule.js';
export { TenantPages } from './jobs/tenant-pages.js';
export { openInstallation, registerSigningKeys } from './keyring/installation.js';
export { Keyring, publicKeys, sameSecret } from './keyring/keyring.js';
export { readKeysFile, rotateSigningKey } from './keyring/keys-file.js';
export { OperatorToken } from './keyring/operator-token.js';
export { selectSigningKeys } from './keyring/signing-keys.repository.js';
export { PlatformModule, type Resources } from './platform.module.js';
export { runInPlace, type Task } from './threads/task.js';
export { resultOnThread, runOnThread } from './threads/threads.js';
export { type ClockReading, ClockWatch } from './time/clock-watch.js';
export { Clock, TOLERANCE_MS } from './time/clock.js';
export { lowerOtherThreads } from './threads/priority.js';
