import pg from 'pg';

/** Something that the operator must put right. The message is one line, and says what. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

/** No connection could be made, or the one in use leads to a server that cannot be relied on just now. */
export class ConnectionError extends SetupError {
  readonly code: string | undefined;

  constructor(
    readonly problem: string,
    readonly advice: string,
    cause?: unknown,
  ) {
    super(`${problem} ${advice}`, { cause });
    this.code = errorCode(cause);
  }
}

/** A tenant's rows went to another worker during a transaction, which wrote nothing and can be tried again. */
export class ShardMoved extends Error {
  override readonly name = 'ShardMoved';
  /** Postgres's own for a transaction that gave way to another. */
  readonly code = '40001';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** An error's message as a part of one line. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return (message || (errorCode(error) ?? 'no reason given')).replace(/\s+/g, ' ').replace(/[. ]+$/, '');
}

/** The transaction gave way to another, by a timeout, a deadlock or a serialization failure. Nothing was written. */
export function isLockTimeout(error: unknown): boolean {
  return /^(?:55P03|40P01|40001)$/.test(errorCode(error) ?? '');
}

/** A prepared statement is not there, or is there already. Either shows that others share the session. */
export const SESSION_IS_SHARED = ['26000', '42P05'];

const UNAVAILABLE_STATES = [
  ...SESSION_IS_SHARED,
  '08', // The connection failed.
  '25006', // The server is read-only.
  '25P03', // An idle transaction was cut off.
  '25P04', // A long one was.
  '28', // The login was refused.
  '3D000', // The database is not there.
  '40003', // Nobody knows whether the statement was carried out.
  '53', // Disk, memory or connections ran out.
  '57', // A shutdown or a cancellation.
  '58', // The server's operating system failed it.
  '72000', // The snapshot is too old.
  'XX000', // What poolers say of any trouble with the server behind them.
];
const NETWORK_CODES = /^(?:E(?:CONN|HOST|NET)\w+|EPIPE|EPROTO|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|ERR_SSL_\w+|ERR_TLS_\w+)$/;
// The driver gives these no code.
const DRIVER_MESSAGES =
  /Connection terminated|timeout exceeded when trying to connect|Query read timeout|not queryable|after calling end/;

/** The database could not be reached, or was lost midway. A write may or may not have been committed. */
export function isUnavailable(error: unknown): boolean {
  if (error instanceof ConnectionError) return true;
  if (error instanceof pg.DatabaseError) {
    const endsSession = error.severity === 'FATAL' || error.severity === 'PANIC';
    return endsSession || UNAVAILABLE_STATES.some((state) => error.code?.startsWith(state));
  }
  if (!(error instanceof Error)) return false;
  const failedToConnect = 'syscall' in error && error.syscall === 'connect';
  return failedToConnect || NETWORK_CODES.test(errorCode(error) ?? '') || DRIVER_MESSAGES.test(error.message);
}
