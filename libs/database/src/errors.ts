import pg from 'pg';

/** Something that the operator must put right. The message is one line, and says what. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function isLockTimeout(error: unknown): boolean {
  return errorCode(error) === '55P03';
}

// Connection faults, exhausted resources, shutdowns and cancellations, a standby, an idle transaction cut off.
const UNAVAILABLE_STATES = /^(?:08|28|53|57|58|25006|25P03|3D000)/;
const NETWORK_CODES = /^(?:ECONN\w+|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/;
// The driver gives these no code.
const DRIVER_MESSAGES = /Connection terminated|timeout exceeded when trying to connect|not queryable|after calling end/;

/** The database could not be reached, or was lost midway. A write may or may not have been committed. */
export function isUnavailable(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return UNAVAILABLE_STATES.test(error.code ?? '');
  if (!(error instanceof Error)) return false;
  const failedToConnect = 'syscall' in error && error.syscall === 'connect';
  return failedToConnect || NETWORK_CODES.test(errorCode(error) ?? '') || DRIVER_MESSAGES.test(error.message);
}
