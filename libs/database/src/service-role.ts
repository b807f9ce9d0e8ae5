import { sql } from 'kysely';
import { servicePrivileges } from '#migrations';
import type { Queries } from './connect.js';
import { errorCode, SetupError } from './errors.js';

export interface Login {
  name: string;
  bypassesSecurity: boolean;
  /** The role without a login that this database's service steps down to. Roles span a server, so its name is unique. */
  serviceRole: string;
  canAssumeServiceRole: boolean;
}

const GRANT_LOCK = 0x7a11_0001;

export async function describeLogin(db: Queries): Promise<Login> {
  const { rows } = await sql<Login>`
    select login.rolname as name, login.rolsuper or login.rolbypassrls as "bypassesSecurity", wanted as "serviceRole",
      exists (
        select from pg_roles where rolname = wanted and not (rolsuper or rolbypassrls)
          and pg_has_role(oid, case when current_setting('server_version_num')::int < 160000 then 'member' else 'set' end)
      ) as "canAssumeServiceRole"
    from pg_roles login,
      concat('tallystick_service_', left(encode(sha256(convert_to(current_database(), 'UTF8')), 'hex'), 12)) wanted
    where login.rolname = session_user`.execute(db);
  return rows[0] as Login;
}

/** Returns false if the owner may not make roles, or may not hand out one that somebody else made. */
async function offerServiceRole(tx: Queries, login: Login): Promise<boolean> {
  await sql`savepoint offer`.execute(tx);
  try {
    const { rows } = await sql`select from pg_roles where rolname = ${login.serviceRole}`.execute(tx);
    if (rows.length === 0) await sql`create role ${sql.id(login.serviceRole)} nologin`.execute(tx);
    if (!login.canAssumeServiceRole) await sql`grant ${sql.id(login.serviceRole)} to ${sql.id(login.name)}`.execute(tx);
    return true;
  } catch (error) {
    if (errorCode(error) !== '42501') throw error;
    await sql`rollback to savepoint offer`.execute(tx);
    return false;
  }
}

/**
 * Run as the tables' owner. An ordinary login gets the service's privileges itself. One that owns the tables or is
 * exempt from row-level security gets a role to step down to, where roles may be made.
 */
export async function grantServiceAccess(owner: Queries, login: Login): Promise<void> {
  await owner.transaction().execute(async (tx) => {
    await sql`select pg_advisory_xact_lock(${sql.lit(GRANT_LOCK)})`.execute(tx);
    const { rows } = await sql<{ name: string; schema: string; owns: boolean; loginOwns: boolean }>`
      select relnamespace::regnamespace::text as schema, pg_has_role(relowner, 'usage') as owns,
        pg_has_role(${login.name}::name, relowner, 'usage') as "loginOwns"
      from pg_class where oid = 'entries'::regclass`.execute(tx);
    const [tables] = rows;
    if (!tables?.owns) return;

    const stepsDown = login.bypassesSecurity || tables.loginOwns || login.canAssumeServiceRole;
    if (stepsDown && !(await offerServiceRole(tx, login))) return;
    const grantee = sql.id(stepsDown ? login.serviceRole : login.name);
    for (const privilege of [`usage on schema ${tables.schema}`, ...servicePrivileges]) {
      await sql`grant ${sql.raw(privilege)} to ${grantee}`.execute(tx);
    }
  });
}

/** The role for `set_config('role')`: never one that can bypass row-level security. */
export function chooseServiceRole(login: Login): string {
  if (login.canAssumeServiceRole) return login.serviceRole;
  if (!login.bypassesSecurity) return 'none';
  throw new SetupError(
    `The database user ${login.name} can bypass row-level security and cannot make a role that does not. ` +
      'Give it CREATEROLE, or name an ordinary user in DATABASE_URL.',
  );
}
