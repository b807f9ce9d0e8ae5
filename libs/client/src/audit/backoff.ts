import { ApiError, ConnectionError } from '../http/index.js';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Whether the same request may succeed later with nobody's help. */
export function isTransient(error: unknown): boolean {
  if (error instanceof ApiError) return error.status >= 500 || error.status === 408 || error.status === 429;
  return error instanceof ConnectionError;
}

export function retryAfterMs(error: unknown): number {
  return error instanceof ApiError ? Math.min(error.retryAfterMs ?? 0, LONGEST_RETRY_AFTER_MS) : 0;
}

/** The wait after so many failures in a row. It comes on top of `Retry-After`, so that clients do not return together. */
export function backoffMs(failures: number): number {
  return Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
}
