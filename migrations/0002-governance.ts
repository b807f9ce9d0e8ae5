import { type Kysely, sql } from 'kysely';
import { isolateTenants } from './guards.js';

const tables = `
  create table policies (
    tenant_id integer not null,
    kind text collate "C" not null,
    document text not null,
    primary key (tenant_id, kind)
  );

  -- A hold names people, so it is kept encrypted, out of reach of a dump.
  create table holds (
    tenant_id integer not null,
    id text collate "C" not null,
    encrypted text not null,
    primary key (tenant_id, id)
  );`;

// These are the only ways to change an entry. They check no warrant, since the database holds no keys: content that
// they remove without one is what verification reports. Their owner may be exempt from row-level security, so they
// check the transaction's scope themselves.
const removal = `
  create function begin_removal(tenant integer) returns void language plpgsql as $$
  begin
    if not coalesce(tenant = any (string_to_array(current_setting('tallystick.tenants', true), ',')::integer[]), false) then
      raise exception 'the tenant is outside this transaction''s scope' using errcode = 'insufficient_privilege';
    end if;
    perform set_config('tallystick.removing', 'on', true);
  end $$;

  create function purge_entries(tenant integer, seqs bigint[], out removed integer)
  language plpgsql security definer as $$
  begin
    perform begin_removal(tenant);
    delete from entry_targets where tenant_id = tenant and seq = any (seqs);
    delete from entries where tenant_id = tenant and seq = any (seqs);
    get diagnostics removed = row_count;
    perform set_config('tallystick.removing', '', true);
  end $$;

  -- Hides the parts that each row's "hidden" names, with the search columns drawn from them.
  create function erase_parts(tenant integer, erasures jsonb, out removed integer)
  language plpgsql security definer as $$
  begin
    perform begin_removal(tenant);
    delete from entry_targets t using jsonb_to_recordset(erasures) as e (seq bigint, hidden text)
    where t.tenant_id = tenant and t.seq = e.seq and e.hidden::jsonb ? 'targets';

    update entries set
      hidden = e.hidden, salts = decode(e.salts, 'hex'), seal = decode(e.seal, 'hex'), fingerprint = null,
      actor = case when not parts ? 'actor' then actor end,
      actor_id = case when not parts ? 'actor' then actor_id end,
      targets = case when not parts ? 'targets' then targets end,
      target_id = case when not parts ? 'targets' then target_id end,
      context = case when not parts ? 'context' then context end,
      request_id = case when not parts ? 'context' then request_id end,
      trace_id = case when not parts ? 'context' then trace_id end,
      message = case when not parts ? 'message' then message end,
      changes = case when not parts ? 'changes' then changes end,
      metadata = case when not parts ? 'metadata' then metadata end
    from jsonb_to_recordset(erasures) as e (seq bigint, hidden text, salts text, seal text, was_sealed text),
      cast(e.hidden as jsonb) parts
    where tenant_id = tenant and entries.seq = e.seq and entries.seal = decode(e.was_sealed, 'hex');
    get diagnostics removed = row_count;
    perform set_config('tallystick.removing', '', true);
  end $$;

  revoke all on function purge_entries, erase_parts from public;
  do $$ begin
    execute format('alter function purge_entries set search_path = %I, pg_temp', current_schema());
    execute format('alter function erase_parts set search_path = %I, pg_temp', current_schema());
  end $$;`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw([tables, removal, ...['policies', 'holds'].map(isolateTenants)].join('\n')).execute(db);
}
