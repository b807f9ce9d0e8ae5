import { type ExecutionContext, HttpException } from '@nestjs/common';
import { REDIRECT_METADATA, RESPONSE_PASSTHROUGH_METADATA, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';

/** How Nest keys a `@Res()` or `@Next()` parameter. */
const RESPONSE_PARAMETER = /^[12]:/;

function statusIn(value: unknown): number | undefined {
  const status = (value as { statusCode?: unknown } | null | undefined)?.statusCode;
  return typeof status === 'number' ? status : undefined;
}

/** Undefined for an error that names none: an exception filter may yet answer with any. */
export function statusOfError(error: unknown): number | undefined {
  const status = error instanceof HttpException ? error.getStatus() : statusIn(error);
  return status !== undefined && status >= 400 ? status : undefined;
}

/** Undefined for a handler that sends the response itself, and so may do that after it has returned. */
export function statusOfResult(context: ExecutionContext, result: unknown, current: number): number | undefined {
  const [controller, handler] = [context.getClass(), context.getHandler()];
  const parameters = (Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, handler.name) ?? {}) as object;
  const takesResponse = Object.keys(parameters).some((key) => RESPONSE_PARAMETER.test(key));
  if (takesResponse && !Reflect.getMetadata(RESPONSE_PASSTHROUGH_METADATA, controller, handler.name)) return undefined;
  const redirect: unknown = Reflect.getMetadata(REDIRECT_METADATA, handler);
  return redirect ? (statusIn(result) ?? statusIn(redirect) ?? 302) : current;
}
