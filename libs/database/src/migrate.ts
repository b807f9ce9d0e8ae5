import { Migrator, sql } from 'kysely';
import { migrations } from '#migrations';
import { openPool, type Queries, queriesOn } from './connect.js';
import { errorCode, SetupError } from './errors.js';
import { chooseServiceRole, describeLogin, grantServiceAccess } from './service-role.js';

export interface DatabaseUrls {
  service: string;
  /** The tables' owner, where that is not the service's login. */
  owner?: string;
}

function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return (message || (errorCode(error) ?? 'no reason given')).replace(/\s+/g, ' ');
}

async function checkServer(db: Queries, url: string): Promise<void> {
  const query = sql<{ version: number; encoding: string }>`
    select current_setting('server_version_num')::int as version, current_setting('server_encoding') as encoding`;
  const { rows } = await query.execute(db).catch((error: unknown) => {
    const place = /@([^/?@]+)[^@]*$/.exec(url)?.[1];
    throw new SetupError(`Cannot connect to the database${place ? ` at ${place}` : ''}: ${reasonOf(error)}`);
  });
  const { version, encoding } = rows[0] as (typeof rows)[number];
  if (version < 150_000) {
    throw new SetupError(`Postgres 15 or later is needed, and this is ${Math.floor(version / 10_000)}.`);
  }
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    throw new SetupError(`The database's encoding is ${encoding}, which cannot hold all text. Create it with UTF8.`);
  }
}

async function appliedMigrations(db: Queries): Promise<string[]> {
  try {
    const { rows } = await sql<{ name: string }>`select name from tallystick_migrations`.execute(db);
    return rows.map(({ name }) => name);
  } catch (error) {
    if (errorCode(error) === '42P01') return [];
    throw error;
  }
}

async function applyMigrations(db: Queries): Promise<string[]> {
  const applied = await appliedMigrations(db);
  const unknown = applied.find((name) => !(name in migrations));
  if (unknown) throw new SetupError(`The database was migrated by a newer Tallystick (${unknown}). Upgrade this one.`);
  if (applied.length === Object.keys(migrations).length) return [];

  const { error, results = [] } = await new Migrator({
    db,
    provider: { getMigrations: () => Promise.resolve(migrations) },
    migrationTableName: 'tallystick_migrations',
    migrationLockTableName: 'tallystick_migrations_lock',
  }).migrateToLatest();
  if (error) throw error as Error;
  return results.map(({ migrationName }) => migrationName);
}

/**
 * Brings the schema up to date in one transaction, which is safe when replicas start together, and gives the service
 * its privileges. Returns the migrations applied and the role to run as. Throws `SetupError`.
 */
export async function migrate(urls: DatabaseUrls): Promise<{ applied: string[]; role: string }> {
  const service = queriesOn(openPool(urls.service, { name: 'setup', size: 1 }));
  const owner = urls.owner ? queriesOn(openPool(urls.owner, { name: 'migrations', size: 1 })) : service;
  try {
    await checkServer(service, urls.service);
    if (urls.owner) await checkServer(owner, urls.owner);
    const applied = await applyMigrations(owner);
    await grantServiceAccess(owner, await describeLogin(service));
    return { applied, role: chooseServiceRole(await describeLogin(service)) };
  } catch (error) {
    if (error instanceof SetupError) throw error;
    const hint =
      errorCode(error) === '42501'
        ? ". Make this user the database's owner, or name the owner in TALLYSTICK_MIGRATION_DATABASE_URL."
        : '';
    throw new SetupError(`Cannot migrate the database: ${reasonOf(error)}${hint}`);
  } finally {
    await Promise.all([service.destroy(), urls.owner && owner.destroy()]);
  }
}
