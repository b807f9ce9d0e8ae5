import { types } from 'node:util';

export const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value);

export const asError = (thrown: unknown): Error =>
  isError(thrown) ? thrown : new Error('Something that is not an error was thrown', { cause: thrown });

/** Stands where a value could not be had. An error's message is left out, as it may quote what was to be hidden. */
export const failed = (thrown: unknown): string => `[Failed: ${asError(thrown).name}]`;

export const isFailed = (value: unknown): boolean => typeof value === 'string' && /^\[Failed: .*\]$/.test(value);

/** Keeps a promise that nobody may await from ending the process if it rejects. */
export function defuse<T>(result: T): T {
  if (result instanceof Promise) result.catch(() => undefined);
  return result;
}

/** Runs the application's code for a value, and never throws. */
export function attempt(compute: () => unknown): unknown {
  try {
    return defuse(compute());
  } catch (error) {
    return failed(error);
  }
}
