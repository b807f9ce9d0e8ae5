import { AsyncResource } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import {
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  HttpException,
  type NestInterceptor,
} from '@nestjs/common';
import { catchError, concat, concatMap, defer, ignoreElements, type Observable } from 'rxjs';
import type { Outcome } from '#events';
import type { Logger } from '../logger/logger.js';
import { asError, attempt } from '../values/callbacks.js';
import { isPlainObject, type Members } from '../values/objects.js';
import { type AuditedCall, type AuditedRequest, type AuditedRoute, auditedRoute } from './audited.js';

/** Express's response, or Fastify's reply around one. */
type Response = ServerResponse | { raw: ServerResponse };
type Ending = Pick<AuditedCall, 'result' | 'error'>;

const rawResponse = (response: Response) => ('raw' in response ? response.raw : response);

function outcomeOf(status: number): Outcome {
  if (status === 401 || status === 403) return 'denied';
  return status < 400 ? 'success' : 'failure';
}

function statusOf(error: unknown): number {
  const status =
    error instanceof HttpException ? error.getStatus() : (error as { statusCode?: unknown } | null)?.statusCode;
  return typeof status === 'number' && status >= 400 ? status : 500;
}

/**
 * Records each call of an `@Audited` route once. As an interceptor it sees how the handler ended. Interceptors never
 * run for a request that a guard turns away, so as the first guard it also watches for the response to such a one.
 */
export class RouteAuditor implements CanActivate, NestInterceptor {
  private readonly intercepted = new WeakSet<object>();

  constructor(
    private readonly logger: Logger,
    private readonly describeAll: AuditedRoute['describe'],
  ) {}

  canActivate(context: ExecutionContext): true {
    const route = auditedRoute(context.getHandler());
    if (!route || context.getType() !== 'http') return true;
    const request = context.switchToHttp().getRequest<AuditedRequest>();
    const response = rawResponse(context.switchToHttp().getResponse<Response>());
    const recordRefusal = AsyncResource.bind(() => {
      if (this.intercepted.has(request)) return;
      this.intercepted.add(request);
      void this.record({ ...route, required: false }, request, response.statusCode, {});
    });
    // Neither `finish` nor `close` will do: a caller who hangs up early would then leave no record of being denied.
    const end = response.end.bind(response) as (...args: unknown[]) => ServerResponse;
    response.end = (...args: unknown[]) => {
      recordRefusal();
      return end(...args);
    };
    return true;
  }

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const route = auditedRoute(context.getHandler());
    if (!route || context.getType() !== 'http') return next.handle();
    const request = context.switchToHttp().getRequest<AuditedRequest>();
    const response = rawResponse(context.switchToHttp().getResponse<Response>());
    this.intercepted.add(request);

    let recorded: Promise<void> | undefined;
    const recordOnce = AsyncResource.bind(
      (status: number, ending: Ending) => (recorded ??= this.record(route, request, status, ending)),
    );
    const results = next.handle().pipe(
      catchError(async (error: unknown) => {
        await recordOnce(statusOf(error), { error });
        throw error;
      }),
      concatMap(async (result) => {
        await recordOnce(response.statusCode, { result });
        return result;
      }),
    );
    return concat(results, defer(() => recordOnce(response.statusCode, {})).pipe(ignoreElements()));
  }

  private async record(route: AuditedRoute, request: AuditedRequest, status: number, ending: Ending): Promise<void> {
    const outcome = outcomeOf(status);
    const [common, own] = [this.describeAll, route.describe].map((describe): Members => {
      const described = attempt(() => describe?.({ request, outcome, ...ending }) ?? {});
      return isPlainObject(described) ? described : { context: { describe: described } };
    }) as [Members, Members];
    const details = {
      method: request.method,
      status,
      // An error's message may quote anything, so only its kind is kept.
      error: 'error' in ending ? asError(ending.error).name : undefined,
    };
    const context = { ...details, ...(common.context as object), ...(own.context as object) };
    const event = { action: route.action, outcome, ...common, ...own, context };
    // The logger has put a failed event on stderr.
    await this.logger.audit(event).catch((error: unknown) => {
      if (route.required && outcome === 'success') throw error;
    });
  }
}
