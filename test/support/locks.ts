import pg from 'pg';
import { onTestFinished, vi } from 'vitest';

/** Runs a statement in a transaction that stays open, so that whoever needs its locks stops at a known point. */
export async function holdLocks(installation, statement) {
  const client = new pg.Client(installation.urls.superuser);
  client.on('error', () => undefined);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`begin; ${statement}`);
  const countWaiting = async () =>
    (
      await installation.sql(
        "select from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()",
      )
    ).length;
  return {
    waiters: (count = 1) =>
      vi.waitUntil(async () => (await countWaiting()) >= count, { timeout: 40_000, interval: 10 }),
    release: () => client.query('rollback'),
  };
}
