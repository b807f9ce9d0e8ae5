import { AsyncResource } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import type { Attributes } from '../logger/attributes.js';
import { withContext } from '../logger/context.js';
import { attempt } from '../values/callbacks.js';
import { isPlainObject } from '../values/objects.js';

const REQUEST_ID = /^[\x21-\x7e]{1,200}$/;
const LONGEST_DETAIL = 1024;
// W3C Trace Context. A later version may add fields, and neither id may be all zeros.
const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-[\da-f]{2}(-.*)?$/;

/** What the requests of Express and Fastify have in common. */
export interface HttpRequest {
  headers: IncomingHttpHeaders;
  /** The framework's own answer, which heeds its setting for trusted proxies. */
  ip?: string | undefined;
}

export interface RequestContextOptions<Request = HttpRequest> {
  /** Read from the request and set on the response. Default: `x-request-id`. With `false`, every id is new. */
  requestIdHeader?: string | false;
  /** Asked whenever an entry is made, so it sees what authentication adds to the request later. */
  actor?: (request: Request) => unknown;
  /** More attributes. Asked once, as the request begins. */
  attributes?: (request: Request) => Attributes;
}

function traceOf(header: unknown): Attributes {
  const [whole, version, traceId, spanId, more] = (typeof header === 'string' && TRACEPARENT.exec(header)) || [];
  if (whole === undefined || (version === '00' && more !== undefined)) return {};
  return { traceparent: whole.slice(0, 55), traceId, spanId };
}

/** Listeners would otherwise run in the connection's context. Fastify has Node's request and response as `raw`. */
function bindEvents(message: object): void {
  const emitter = 'raw' in message ? message.raw : message;
  if (emitter instanceof EventEmitter) emitter.emit = AsyncResource.bind(emitter.emit.bind(emitter));
}

function openContext<Request extends HttpRequest>(
  { requestIdHeader = 'x-request-id', actor, attributes }: RequestContextOptions<Request>,
  request: Request,
  response: object,
  setHeader: (name: string, value: string) => unknown,
  next: () => void,
): void {
  const { headers } = request;
  const sent = requestIdHeader && headers[requestIdHeader.toLowerCase()];
  const requestId = typeof sent === 'string' && REQUEST_ID.test(sent) ? sent : randomUUID();
  if (requestIdHeader) setHeader(requestIdHeader, requestId);

  const more = attempt(() => attributes?.(request));
  const details = {
    requestId,
    ...traceOf(headers.traceparent),
    ip: request.ip?.slice(0, LONGEST_DETAIL),
    userAgent: headers['user-agent']?.slice(0, LONGEST_DETAIL),
    actor: actor && (() => actor(request)),
    ...(isPlainObject(more) ? more : { attributes: more }),
  };
  withContext({ attributes: details, isolated: true }, () => {
    bindEvents(request);
    bindEvents(response);
    next();
  });
}

/** For `app.use`: gives each request a context of its own. */
export function expressContext<Request extends HttpRequest = HttpRequest>(
  options: RequestContextOptions<Request> = {},
) {
  return (request: Request, response: { setHeader(name: string, value: string): unknown }, next: () => void): void =>
    openContext(options, request, response, (name, value) => response.setHeader(name, value), next);
}

/** For `app.addHook('onRequest', ...)`: gives each request a context of its own. */
export function fastifyContext<Request extends HttpRequest = HttpRequest>(
  options: RequestContextOptions<Request> = {},
) {
  return (request: Request, reply: { header(name: string, value: string): unknown }, done: () => void): void =>
    openContext(options, request, reply, (name, value) => reply.header(name, value), done);
}
