import { type Kysely, sql } from 'kysely';
import { appendOnly, isolateTenants } from './guards.js';

const tables = `
  create table verifications (
    tenant_id integer not null,
    id bigint generated always as identity,
    scope text not null,
    document text not null,
    mac bytea not null,
    primary key (tenant_id, scope, id)
  );

  create table anchors (
    tenant_id integer not null,
    kind text not null,
    size bigint not null,
    anchored_at timestamptz(3) not null,
    receipt bytea,
    primary key (tenant_id, kind, size)
  );

  -- Replicas share scheduled work by claiming each tenant's tick here.
  create table jobs (
    tenant_id integer not null,
    name text not null,
    tick timestamptz(3),
    finished_at timestamptz(3),
    error text,
    primary key (tenant_id, name)
  );`;

export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = [tables, ...['verifications', 'anchors', 'jobs'].map(isolateTenants), appendOnly('anchors')];
  await sql.raw(statements.join('\n')).execute(db);
}
