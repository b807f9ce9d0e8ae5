import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import {
  ALL_TENANTS,
  type Caller,
  Clock,
  ExpiringCache,
  Keyring,
  OPERATOR,
  sameSecret,
  selectTenants,
  type Tenant,
} from '../../platform/index.js';
import { selectApiKeys, type StoredKey } from './api-keys.repository.js';
import { KeyRosters, type KeyStandings } from './key-rosters.js';
import { isAuthentic, recordingTenant } from './key-rows.js';

/** This long after a key is changed, no replica goes by its old row. */
export const CHANGE_SPREADS_MS = 1000;

const TOKEN_PREFIX = 'tsk_';
const ID_LENGTH = 20;
const ID_RANDOM_LENGTH = 12;
const KEY_CACHE_MS = 60_000;

/** A key as it was found, dead ones too: their holders may well go on trying. */
interface FoundKey {
  key: StoredKey;
  /** Undefined if it is revoked, or is no key of the log that now has its tenant's name. */
  caller: Caller | undefined;
  /** The one whose log vouches for it. */
  tenant: Tenant;
  version: string | undefined;
  /** When the lookup began, on the monotonic clock. */
  foundAt: number;
  /** The token, once it has been seen to match. A set, whose lookup does not compare a guess letter by letter. */
  proven: Set<string>;
}

type Versions = Map<string, string | undefined>;

const idIn = (token: string) => token.slice(TOKEN_PREFIX.length, TOKEN_PREFIX.length + ID_LENGTH);

const isCurrent = ({ tenant, version, foundAt }: FoundKey, versions: Versions) =>
  (version !== undefined && versions.get(tenant.log) === version) || performance.now() < foundAt + CHANGE_SPREADS_MS;

/** Makes and checks API tokens. However many keys are in use, it reads their logs' heads together, once a second. */
@Injectable()
export class ApiCredentials {
  /** The tenants whose keys may be in the cache, and until when. */
  private readonly watched = new Map<string, { tenant: Tenant; until: number }>();
  /** By lane, so that a key waits for no worker but its own. */
  private readonly versions = new ExpiringCache(CHANGE_SPREADS_MS, (lane) => {
    for (const [log, { until }] of this.watched) if (until < performance.now()) this.watched.delete(log);
    const tenants = [...this.watched.values()].map(({ tenant }) => tenant);
    return this.rosters.versionsOf(tenants.filter((tenant) => this.laneOf(tenant) === lane));
  });
  private readonly keys = new ExpiringCache(KEY_CACHE_MS, (id) => this.lookUp(id));

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly rosters: KeyRosters,
  ) {}

  mint(): { id: string; token: string; tokenHash: string } {
    const id = this.idFrom(randomBytes(ID_RANDOM_LENGTH / 2).toString('hex'));
    const token = `${TOKEN_PREFIX}${id}_${randomBytes(32).toString('base64url')}`;
    return { id, token, tokenHash: this.keyring.mac('api-token', token) };
  }

  /** The caller whom `authenticate` would give, if that takes no waiting. */
  recall(token: string): Caller | undefined {
    const found = this.keys.recall(idIn(token));
    const versions = found && this.versions.recall(this.laneOf(found.tenant));
    return versions && found.proven.has(token) && isCurrent(found, versions) ? this.unlessExpired(found) : undefined;
  }

  async authenticate(token: string): Promise<Caller | undefined> {
    const found = token.startsWith(TOKEN_PREFIX) ? await this.find(idIn(token)) : undefined;
    if (!found || !sameSecret(found.key.tokenHash, this.keyring.mac('api-token', token))) return undefined;
    found.proven.add(token);
    return this.unlessExpired(found);
  }

  /** The caller with this id, while their key works. What they have handed out is good only until then. */
  async holderOf(id: string): Promise<Caller | undefined> {
    return id === OPERATOR.id ? OPERATOR : this.unlessExpired(await this.find(id));
  }

  /** Read afresh. */
  async findAuthentic(id: string): Promise<StoredKey | undefined> {
    if (!this.isOurs(id)) return undefined;
    const [row] = await this.database.appends.transaction({ tenants: [] }, (tx) => selectApiKeys(tx, { id }));
    return row && isAuthentic(this.keyring, row) ? row.key : undefined;
  }

  private unlessExpired(found: FoundKey | undefined): Caller | undefined {
    const expiresAt = found?.caller?.expiresAt;
    return expiresAt !== undefined && this.clock.hasPassed(expiresAt) ? undefined : found?.caller;
  }

  private async find(id: string): Promise<FoundKey | undefined> {
    if (!this.isOurs(id)) return undefined;
    const found = await this.keys.get(id);
    if (!found || isCurrent(found, (await this.versions.get(this.laneOf(found.tenant))) as Versions)) return found;
    this.keys.forget(id, found);
    return this.keys.get(id);
  }

  private async lookUp(id: string): Promise<FoundKey | undefined> {
    const foundAt = performance.now();
    const key = await this.findAuthentic(id);
    if (!key) return undefined;
    const [tenant] = await this.database.appends.transaction({ tenants: [] }, (tx) =>
      selectTenants(tx, recordingTenant(key.tenant)),
    );
    if (!tenant) return undefined;
    this.watched.set(tenant.log, { tenant, until: foundAt + KEY_CACHE_MS });

    const standings = (await this.rosters.read([tenant])).get(tenant.log) as KeyStandings;
    const { version } = standings;
    const end = standings.endOf(key);
    const caller = {
      id,
      name: key.name,
      role: key.role,
      tenant: key.tenant,
      expiresAt: end?.expiresAt ?? undefined,
      log: key.tenant === ALL_TENANTS ? undefined : tenant.log,
      unvouched: version === undefined,
    };
    return {
      key,
      caller: end?.revokedAt === null ? caller : undefined,
      tenant,
      version,
      foundAt,
      proven: new Set(),
    };
  }

  /** An id ends in a MAC of its start, so that a stranger's guesses never reach the database. */
  isOurs(id: string): boolean {
    return sameSecret(id, this.idFrom(id.slice(0, ID_RANDOM_LENGTH)));
  }

  private laneOf({ id }: Tenant): string {
    return this.database.placements.laneOf(id);
  }

  private idFrom(start: string): string {
    return (start + this.keyring.mac('api-key', start)).slice(0, ID_LENGTH);
  }
}
