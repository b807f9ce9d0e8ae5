import { setTimeout as sleep } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { fullEvent } from './events.js';
import { expectIntact, tenantClient } from './http.js';

const MAX_EVENTS = 20_000;
const MAX_TRIES = 1000;

/** Writers that retry each event until it is acknowledged, as a careful backend would. `urls` may change meanwhile. */
export function startLoad(urls, tenantName, { writers = 8, token } = {}) {
  const receipts = new Map();
  /** How often each status came, with 0 for no answer. */
  const statuses = {};
  let next = 0;
  let stopping = false;

  async function deliver(event) {
    for (let attempt = 0; attempt < MAX_TRIES; attempt++) {
      const tenant = tenantClient(urls[(next + attempt) % urls.length], tenantName, token);
      const { status = 0, body } = await tenant.post('/entries', event).catch(() => ({}));
      statuses[status] = (statuses[status] ?? 0) + 1;
      if (status === 200 || status === 201) return receipts.set(event.id, body);
      expect([0, 503]).toContain(status);
      await sleep(30);
    }
    throw new Error('The service did not come back');
  }

  const done = Promise.all(
    Array.from({ length: writers }, async () => {
      while (!stopping && next < MAX_EVENTS) await deliver(fullEvent(next++, { action: 'load.sent' }));
    }),
  );
  // A writer's failure is reported by `expectNothingLost`.
  done.catch(() => (stopping = true));

  return {
    statuses,
    /** Waits for this many more acknowledgements. */
    progress(count = 40) {
      const wanted = receipts.size + count;
      return vi.waitUntil(() => receipts.size >= wanted || stopping, { timeout: 40_000, interval: 10 });
    },
    /** Every acknowledged event is there exactly once, as its receipt said, and the log verifies. */
    async expectNothingLost() {
      stopping = true;
      await done;
      const tenant = tenantClient(urls[0], tenantName);
      const stored = (await tenant.search({ action: 'load.sent' })).map(
        ({ seq, hash, event }) => `${event.id} ${seq} ${hash}`,
      );
      expect(stored.sort()).toEqual([...receipts].map(([id, { seq, hash }]) => `${id} ${seq} ${hash}`).sort());
      await expectIntact(tenant);
    },
  };
}
