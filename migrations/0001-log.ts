import { type Kysely, sql } from 'kysely';
import { appendOnly, isolateTenants } from './guards.js';

const directories = `
  create table signing_keys (
    kid text primary key,
    mac bytea not null
  );

  create table tenants (
    id integer primary key,
    name text collate "C" not null unique,
    log uuid not null unique,
    created_at timestamptz(3) not null
  );

  create table api_keys (
    id text primary key,
    tenant text collate "C" not null,
    name text not null,
    role text not null,
    token_hash bytea not null,
    created_at timestamptz(3) not null,
    expires_at timestamptz(3),
    revoked_at timestamptz(3),
    mac bytea not null
  );
  create index api_keys_tenant on api_keys (tenant);`;

// No table has a foreign key: each would cost a lookup for every row, and verification checks far more than one could.
const log = `
  create table heads (
    tenant_id integer primary key,
    size bigint not null,
    signed_size bigint not null,
    recorded_at timestamptz(3) not null,
    hash bytea not null,
    frontier bytea not null,
    signed_root bytea not null,
    governance bytea not null,
    mac bytea not null
  ) with (fillfactor = 30);

  create table entries (
    tenant_id integer not null,
    block integer not null,
    seq bigint not null,
    recorded_at timestamptz(3) not null,
    occurred_ns bigint not null,
    prev_hash bytea not null,
    hash bytea not null,
    seal bytea not null,
    fingerprint bytea,
    event_id text collate "C",
    action text collate "C" not null,
    severity text collate "C" not null,
    outcome text collate "C",
    service text collate "C",
    tags text collate "C",
    actor_id text collate "C",
    target_id text collate "C",
    request_id text collate "C",
    trace_id text collate "C",
    salts bytea not null,
    hidden text,
    core text not null,
    actor text,
    targets text,
    message text,
    changes text,
    context text,
    metadata text,
    primary key (tenant_id, seq)
  );
  create unique index entries_event_id on entries (tenant_id, event_id) where event_id is not null;
  create index entries_action on entries (tenant_id, action, seq);
  create index entries_actor on entries (tenant_id, actor_id, seq) where actor_id is not null;
  create index entries_target on entries (tenant_id, target_id, seq) where target_id is not null;
  create index entries_request on entries (tenant_id, request_id, seq) where request_id is not null;
  create index entries_trace on entries (tenant_id, trace_id, seq) where trace_id is not null;
  create index entries_time on entries (tenant_id, block, occurred_ns);

  -- The second and later targets of an entry. Most have one, which entries.target_id holds.
  create table entry_targets (
    tenant_id integer not null,
    seq bigint not null,
    target_id text collate "C" not null,
    primary key (tenant_id, seq, target_id)
  );
  create index entry_targets_target on entry_targets (tenant_id, target_id, seq);

  create table tiles (
    tenant_id integer not null,
    level integer not null,
    index bigint not null,
    hashes bytea not null,
    primary key (tenant_id, level, index)
  ) with (fillfactor = 80);

  create table checkpoints (
    tenant_id integer not null,
    size bigint not null,
    root bytea not null,
    issued_at timestamptz(3) not null,
    jws text not null,
    primary key (tenant_id, size)
  );`;

const refuseChange = `
  create function refuse_change() returns trigger language plpgsql as $$
  begin
    if tg_op <> 'TRUNCATE' and tg_table_name in ('entries', 'entry_targets')
      and current_setting('tallystick.removing', true) = 'on' then
      return null;
    end if;
    raise exception '% is append-only', tg_table_name using errcode = 'insufficient_privilege';
  end $$;`;

// One call is a whole group commit. It runs with the caller's rights, and needs nothing set beforehand.
// Rows arrive as lines of fields split by 0x1f, with 0x1e for null. Canonical JSON never holds any of the three raw.
// A log is written only if its head is unlocked and still the row version (xmin) that its entries were linked to.
// It returns the new row version, and then the tenants that were written.
const appendEntries = String.raw`
  create function split_rows(rows text) returns setof text[] language sql immutable as $$
    select string_to_array(string_to_table(rows, E'\n'), E'\x1f', E'\x1e')
  $$;

  create function append_entries(
    service_role text, scope text, head_rows text, entry_rows text, target_rows text, tile_rows text,
    checkpoint_rows text
  ) returns text language plpgsql
    set lock_timeout = '1s' set plan_cache_mode = force_generic_plan set jit = off
    set enable_seqscan = off set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off
  as $$
  declare
    -- Assignments, which cost less than "perform".
    assumed_role text := set_config('role', service_role, true);
    assumed_scope text := set_config('tallystick.tenants', scope, true);
    written integer[];
  begin
    if current_setting('synchronous_commit') = 'off' then
      perform set_config('synchronous_commit', 'on', true);
    end if;

    with moved as (
      update heads set
        size = f[3]::bigint, signed_size = f[4]::bigint, recorded_at = f[5]::timestamptz, hash = decode(f[6], 'hex'),
        frontier = decode(f[7], 'hex'), signed_root = decode(f[8], 'hex'), governance = decode(f[9], 'hex'),
        mac = decode(f[10], 'hex')
      -- The casts are kept out of the lookup: they are not leakproof, and would cost it its index.
      from (select f, f[1]::integer as tenant, f[2]::xid as seen from split_rows(head_rows) f offset 0) wanted,
        lateral (select ctid from heads where tenant_id = tenant and xmin = seen for update skip locked) locked
      where heads.ctid = locked.ctid
      returning heads.tenant_id
    )
    select array(select tenant_id from moved) into written;

    insert into entries
    select f[1]::integer, f[2]::integer, f[3]::bigint, f[4]::timestamptz, f[8]::bigint,
      decode(f[5], 'hex'), decode(f[6], 'hex'), decode(f[7], 'hex'), decode(f[9], 'hex'),
      f[10], f[11], f[12], f[13], f[14], f[15], f[16], f[17], f[18], f[19],
      decode(f[20], 'hex'), null, f[21], f[22], f[23], f[24], f[25], f[26], f[27]
    from split_rows(entry_rows) f where f[1]::integer = any (written);

    if target_rows <> '' then
      insert into entry_targets
      select f[1]::integer, f[2]::bigint, f[3] from split_rows(target_rows) f where f[1]::integer = any (written);
    end if;

    if tile_rows <> '' then
      insert into tiles
      select f[1]::integer, f[2]::integer, f[3]::bigint, decode(f[4], 'hex')
      from split_rows(tile_rows) f where f[1]::integer = any (written)
      on conflict (tenant_id, level, index) do update set hashes = tiles.hashes || excluded.hashes;
    end if;

    if checkpoint_rows <> '' then
      insert into checkpoints
      select f[1]::integer, f[2]::bigint, decode(f[3], 'hex'), f[4]::timestamptz, f[5]
      from split_rows(checkpoint_rows) f where f[1]::integer = any (written);
    end if;

    return concat_ws(' ', pg_current_xact_id()::xid, array_to_string(written, ' '));
  end $$;`;

export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = [
    directories,
    log,
    refuseChange,
    appendEntries,
    ...['heads', 'entries', 'entry_targets', 'tiles', 'checkpoints'].map(isolateTenants),
    ...['entries', 'entry_targets', 'checkpoints'].map(appendOnly),
  ];
  await sql.raw(statements.join('\n')).execute(db);
}
