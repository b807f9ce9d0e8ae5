import type { Migration } from 'kysely';
import * as log from './0001-log.js';
import * as governance from './0002-governance.js';
import * as evidence from './0003-evidence.js';
import * as subscriptions from './0004-subscriptions.js';
import * as vouching from './0005-vouching.js';
import * as summaries from './0006-summaries.js';
import * as archives from './0007-archives.js';

/** Forward only: a released migration never changes. A static map, so that it survives any bundler. */
export const migrations: Record<string, Migration> = {
  '0001-log': log,
  '0002-governance': governance,
  '0003-evidence': evidence,
  '0004-subscriptions': subscriptions,
  '0005-vouching': vouching,
  '0006-summaries': summaries,
  '0007-archives': archives,
};

export { appendOnly, isolateTenants } from './guards.js';

/** Those that migrations have given to `appendOnly`. */
export const appendOnlyTables = ['entries', 'entry_targets', 'checkpoints', 'anchors'];

/**
 * The functions that Citus runs on a tenant's worker, with the argument that names the tenant. Those that are called
 * inside a transaction have to be forced there.
 */
export const routedFunctions = [
  { name: 'extend_logs', by: 'route', isForced: false },
  { name: 'extend_locked_log', by: 'route', isForced: true },
  { name: 'purge_entries', by: 'tenant', isForced: true },
  { name: 'erase_parts', by: 'tenant', isForced: true },
];

/** All that the service's role may do. It is granted after every migration run, so a restored dump gets it back. */
export const servicePrivileges = [
  'select on table tallystick_migrations',
  'select, insert on table tenants, signing_keys, entries, entry_targets, checkpoints, anchors',
  'select, insert, update on table api_keys, heads, tiles, jobs, standings, clock',
  'select, insert, update, delete on table policies, subscription_progress, archives, summaries',
  'select, insert, delete on table holds, verifications',
  'execute on function purge_entries, erase_parts',
];
