import { type Kysely, sql } from 'kysely';
import { isolateTenants } from './guards.js';

// A stream or an alert is itself a row of `policies`, so that the log's head vouches for it.
const tables = `
  create index policies_subscriptions on policies (tenant_id, kind)
    where kind >= 'subscription:' and kind < 'subscription;';

  -- All that is believed is in "encrypted". The other columns only say when to look at it, and who is doing so.
  create table subscription_progress (
    tenant_id integer not null,
    id text collate "C" not null,
    encrypted text,
    lease uuid,
    leased_until timestamptz(3),
    nudged boolean not null,
    wake_at timestamptz(3),
    wake_after_seq bigint,
    wake_after_verification bigint,
    primary key (tenant_id, id)
  ) with (fillfactor = 50);
  alter table subscription_progress alter encrypted set storage external;`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw([tables, isolateTenants('subscription_progress')].join('\n')).execute(db);
}
