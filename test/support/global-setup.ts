import { randomBytes } from 'node:crypto';
import { EmbeddedPostgres, migrate } from '#database';
import { query, withDatabase } from './postgres.js';
import { removeFolder, scratchFolder } from './scratch.js';

async function startPostgres(scratch) {
  const { TEST_DATABASE_URL, DOCKER_HOST, TEST_CONTAINERS } = process.env;
  if (TEST_DATABASE_URL) return { url: TEST_DATABASE_URL, stop: async () => {} };
  if (DOCKER_HOST || TEST_CONTAINERS) {
    const { PostgreSqlContainer } = await import('@testcontainers/postgresql');
    const container = await new PostgreSqlContainer(process.env.TEST_POSTGRES_IMAGE ?? 'postgres:17').start();
    return { url: container.getConnectionUri(), stop: () => container.stop() };
  }
  const embedded = await EmbeddedPostgres.start(scratch);
  return { url: embedded.urls.superuser, stop: () => embedded.stop() };
}

/** One Postgres for the run, with a migrated template that each test database is cloned from. */
export default async function setup(project) {
  const scratch = scratchFolder();
  const { url, stop } = await startPostgres(scratch);
  const prefix = `tallystick_test_${randomBytes(4).toString('hex')}`;
  const [owner, service] = ['owner', 'service'].map((role) => ({
    user: `${prefix}_${role}`,
    password: randomBytes(12).toString('hex'),
  }));
  const template = `${prefix}_template`;

  for (const { user, password } of [owner, service])
    await query(url, `create role ${user} login password '${password}'`);
  await query(url, `create database ${template} owner ${owner.user}`);
  await migrate({ owner: withDatabase(url, template, owner), service: withDatabase(url, template, service) });
  project.provide('postgres', { url, prefix, template, owner, service });
  project.provide('scratch', scratch);

  return async () => {
    for (const { datname } of await query(url, 'select datname from pg_database where starts_with(datname, $1)', [
      prefix,
    ])) {
      await query(url, `drop database ${datname} with (force)`);
    }
    for (const { rolname } of await query(url, 'select rolname from pg_roles where starts_with(rolname, $1)', [
      prefix,
    ])) {
      await query(url, `drop role ${rolname}`);
    }
    await stop();
    removeFolder(scratch);
  };
}
