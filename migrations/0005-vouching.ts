import { type Kysely, sql } from 'kysely';
import { isolateTenants } from './guards.js';

const tables = `
  -- What a head vouches for beside policies and holds: which keys work, and a verdict of failure.
  create table standings (
    tenant_id integer not null,
    kind text collate "C" not null,
    document text not null,
    primary key (tenant_id, kind)
  );

  -- One row: when the service was last known to run, and when a replica last found its clocks at odds.
  create table clock (
    id boolean primary key default true check (id),
    running_at timestamptz(3) not null,
    running_mac bytea not null,
    skewed_at timestamptz(3),
    skew_ms bigint
  );

  alter table jobs add mac bytea;`;

// On Citus a trigger fires on a shard, whose name ends in its number.
const refuseChange = `
  create or replace function refuse_change() returns trigger language plpgsql as $$
  begin
    if tg_op <> 'TRUNCATE' and tg_table_name ~ '^(entries|entry_targets)(_[0-9]+)?$'
      and current_setting('tallystick.removing', true) = 'on' then
      return null;
    end if;
    raise exception '% is append-only', tg_table_name using errcode = 'insufficient_privilege';
  end $$;`;

// What the service sends of an entry. It is not the table's own type, which a column that is added would change.
const newEntry = `
  create type new_entry as (
    tenant_id bigint, block bigint, seq bigint, recorded_at timestamptz, prev_hash bytea, hash bytea, seal bytea,
    occurred_ns bigint, fingerprint bytea, event_id text, action text, severity text, outcome text, service text,
    tags text, actor_id text, target_id text, request_id text, trace_id text, salts bytea, core text, actor text,
    targets text, message text, changes text, context text, metadata text
  );`;

const entryValues = `
  tenant_id, block, seq, recorded_at, occurred_ns, prev_hash, hash, seal, fingerprint, event_id, action, severity,
  outcome, service, tags, actor_id, target_id, request_id, trace_id, salts, null, core, actor, targets, message,
  changes, context, metadata`;

const targetValues = 'f[1]::integer, f[2]::bigint, f[3]';
const tileValues = "f[1]::integer, f[2]::integer, f[3]::bigint, decode(f[4], 'hex')";
const checkpointValues = "f[1]::integer, f[2]::bigint, decode(f[3], 'hex'), f[4]::timestamptz, f[5]";

const selectWritten = (values: string, rows: string) =>
  `select ${values} from split_rows(${rows}) f where f[1]::integer = any (written)`;

const orExtendTile = 'on conflict (tenant_id, level, index) do update set hashes = tiles.hashes || excluded.hashes';

const writeAsSets = `
  with moved as (
    update heads set
      size = f[3]::bigint, signed_size = f[4]::bigint, recorded_at = f[5]::timestamptz, hash = decode(f[6], 'hex'),
      frontier = decode(f[7], 'hex'), signed_root = decode(f[8], 'hex'), governance = decode(f[9], 'hex'),
      mac = decode(f[10], 'hex')
    -- The casts are kept out of the lookup: they are not leakproof, and would cost it its index.
    from (select f, f[1]::integer as tenant, f[2]::bigint as seen from split_rows(head_rows) f offset 0) wanted,
      lateral (
        select ctid from heads h where tenant_id = tenant and hash_record_extended(h, 0) = seen for update skip locked
      ) locked
    where heads.ctid = locked.ctid
    returning heads.tenant_id, hash_record_extended(heads, 0) as version
  )
  select array_agg(tenant_id), string_agg(tenant_id || ' ' || version, ',') into written, versions from moved;

  insert into entries select ${entryValues} from unnest(new_entries) where tenant_id = any (written);
  if target_rows <> '' then insert into entry_targets ${selectWritten(targetValues, 'target_rows')}; end if;
  if tile_rows <> '' then insert into tiles ${selectWritten(tileValues, 'tile_rows')} ${orExtendTile}; end if;
  if checkpoint_rows <> '' then insert into checkpoints ${selectWritten(checkpointValues, 'checkpoint_rows')}; end if;`;

// Through Citus, INSERT … SELECT locks every shard of the table, so a move of any one would stop all appends, and an INSERT
// for each row takes six times as long. The head's update keeps the shard from moving, but a move leaves a copy behind.
const intoShards = (table: string, shardsAndRows: string, insert: string) => `
  for part in ${shardsAndRows} loop
    if not exists (select from pg_dist_placement join pg_dist_local_group using (groupid) where shardid = part.shard) then
      raise exception 'the shard is on another node' using errcode = 'serialization_failure';
    end if;
    execute format($insert$insert into ${table}_%s as ${table} ${insert}$insert$, part.shard) using part.rows;
  end loop;`;

const entriesIntoShards = intoShards(
  'entries',
  `select get_shard_id_for_distribution_column('entries', tenant_id::integer) as shard, array_agg(entry) as rows
    from unnest(new_entries) entry where tenant_id = any (written) group by 1`,
  `select ${entryValues} from unnest($1)`,
);

const linesIntoShards = (table: string, lines: string, values: string, onConflict = '') =>
  intoShards(
    table,
    String.raw`select get_shard_id_for_distribution_column('${table}', tenant) as shard, string_agg(line, E'\n') as rows
      from string_to_table(${lines}, E'\n') line, cast(split_part(line, E'\x1f', 1) as integer) tenant
      where tenant = any (written) group by 1`,
    `select ${values} from split_rows($1) f ${onConflict}`,
  );

// Citus locks and updates only what names one tenant, and fails where a generic plan is forced. On one Postgres these loops
// would take twice as long.
const writeByTenant = `
  perform set_config('plan_cache_mode', 'auto', true);
  for fields in select split_rows(head_rows) loop
    head := row(
      fields[1]::integer, fields[3]::bigint, fields[4]::bigint, fields[5]::timestamptz(3), decode(fields[6], 'hex'),
      decode(fields[7], 'hex'), decode(fields[8], 'hex'), decode(fields[9], 'hex'), decode(fields[10], 'hex')
    );
    select * into found_head from heads where tenant_id = head.tenant_id for update skip locked;
    continue when not found or hash_record_extended(found_head, 0) <> fields[2]::bigint;
    -- A row's lock does not follow its shard to another worker, so the update looks at the row again.
    update heads set
      size = head.size, signed_size = head.signed_size, recorded_at = head.recorded_at, hash = head.hash,
      frontier = head.frontier, signed_root = head.signed_root, governance = head.governance, mac = head.mac
    where tenant_id = head.tenant_id and size = found_head.size and mac = found_head.mac;
    continue when not found;
    written := written || head.tenant_id;
    versions := concat_ws(',', versions, head.tenant_id || ' ' || hash_record_extended(head, 0));
  end loop;

  ${entriesIntoShards}
  ${linesIntoShards('entry_targets', 'target_rows', targetValues)}
  ${linesIntoShards('tiles', 'tile_rows', tileValues, orExtendTile)}
  ${linesIntoShards('checkpoints', 'checkpoint_rows', checkpointValues)}`;

// A head's version is now a hash of its whole row, since a transaction id is given out again after a failover.
// Its commit waits for the disk and any synchronous standby, and the warning that it did not is sent, whatever is set.
// The function returns each tenant that was written with its new version, as "tenant version,tenant version".
//
// `route` is any one of the tenants: Citus runs the call on that tenant's worker.
const extendLogs = `
  create function extend_logs(
    service_role text, scope text, new_entries new_entry[], head_rows text, target_rows text, tile_rows text,
    checkpoint_rows text, route integer
  ) returns text language plpgsql
    set lock_timeout = '1s' set plan_cache_mode = force_generic_plan set jit = off
    set enable_seqscan = off set enable_hashjoin = off set enable_mergejoin = off set enable_memoize = off
  as $$
  declare
    -- Assignments, which cost less than "perform".
    assumed_role text := set_config('role', service_role, true);
    assumed_scope text := set_config('tallystick.tenants', scope, true);
    shown_messages text := set_config('client_min_messages', 'warning', true);
    is_distributed boolean := to_regclass('pg_catalog.pg_dist_partition') is not null;
    fields text[];
    found_head heads;
    head heads;
    part record;
    written integer[] := '{}';
    versions text;
  begin
    if current_setting('synchronous_commit') in ('off', 'local') then
      perform set_config('synchronous_commit', 'on', true);
    end if;
    if is_distributed then
      is_distributed := exists (select from pg_dist_partition where logicalrelid = 'entries'::regclass);
    end if;

    if is_distributed then ${writeByTenant} else ${writeAsSets} end if;
    return versions;
  end $$;

  -- Inside a transaction Citus sends a call to a worker only if it is made to, and then holds it to the one tenant.
  create function extend_locked_log(
    service_role text, scope text, new_entries new_entry[], head_rows text, target_rows text, tile_rows text,
    checkpoint_rows text, route integer
  ) returns text language plpgsql as $$
  begin
    return extend_logs(service_role, scope, new_entries, head_rows, target_rows, tile_rows, checkpoint_rows, route);
  end $$;

  do $$ begin
    execute format('alter function extend_logs set search_path = %I, pg_temp', current_schema());
    execute format('alter function extend_locked_log set search_path = %I, pg_temp', current_schema());
  end $$;`;

// A replica of release 0.1 that is still running calls this, and is made to answer 503.
const refuseRelease = `
  create or replace function append_entries(
    service_role text, scope text, head_rows text, entry_rows text, target_rows text, tile_rows text,
    checkpoint_rows text
  ) returns text language plpgsql as $$
  begin
    raise exception 'a newer Tallystick has migrated this database' using errcode = 'cannot_connect_now';
  end $$;`;

export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = [tables, isolateTenants('standings'), refuseChange, newEntry, extendLogs, refuseRelease];
  await sql.raw(statements.join('\n')).execute(db);
}
