/** An event with every part, and two targets. */
export function fullEvent(n, more = {}) {
  return {
    action: 'document.shared',
    id: `event-${n}`,
    occurredAt: new Date(Date.UTC(2026, 2, 1) + n * 1000).toISOString(),
    outcome: 'success',
    service: 'docs-api',
    tags: ['sharing'],
    actor: { id: `user-${n % 3}`, type: 'user' },
    targets: [{ id: `doc-${n}`, type: 'document' }, { id: `folder-${n % 2}` }],
    message: `Shared document ${n}`,
    changes: { visibility: { from: 'private', to: 'team' } },
    context: { ip: '192.0.2.1', requestId: `request-${n}`, traceId: `trace-${n}` },
    metadata: { n },
    ...more,
  };
}

export const times = (count, make = fullEvent) => Array.from({ length: count }, (_, n) => make(n));

export const seqsOf = (items) => items.map(({ seq }) => seq);
