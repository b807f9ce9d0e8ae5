import { randomUUID } from 'node:crypto';

export const FIRST_INSTANT = Date.UTC(2026, 0, 1);
export const ACTORS = 1000;
export const TARGETS = 997;
export const ACTIONS = 20;

/** Event `n` as JSON, about 600 bytes: a random id, a second after the last, and one secret for redaction to take. */
export function eventText(n) {
  return (
    `{"id":"${randomUUID()}","action":"document.verb${n % ACTIONS}","occurredAt":"${new Date(FIRST_INSTANT + n * 1000).toISOString()}",` +
    `"outcome":"success","service":"docs-api","actor":{"id":"user-${n % ACTORS}","type":"user","email":"user-${n % ACTORS}@example.com"},` +
    `"targets":[{"id":"doc-${n % TARGETS}","type":"document"}],"message":"Shared a document with the team",` +
    `"changes":{"visibility":{"from":"private","to":"team"}},` +
    `"context":{"ip":"192.0.2.${n % 250}","requestId":"${requestId(n)}","userAgent":"Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0"},` +
    `"metadata":{"plan":"business","seats":${n % 500},"region":"eu-west","sessionToken":"s-${n}"}}`
  );
}

/** Scattered over its index, as real request ids are. */
export function requestId(n) {
  return `req-${(Math.imul(n, 2654435761) >>> 0).toString(16).padStart(8, '0')}`;
}

export function batchText(first, count) {
  return `[${Array.from({ length: count }, (_, n) => eventText(first + n)).join(',')}]`;
}
