import type { Hold, RetentionPolicy } from '#contract';
import { canonicalize, sha256 } from '#ledger';
import { DEFAULT_POLICY, type Policy } from '#redaction';
import type { Keyring, Tenant } from '../../platform/index.js';
import type { GovernanceChange, GovernanceRow } from './governance.repository.js';
import { PSEUDONYM_PREFIX } from './spellings.js';

export const EARLIER_REDACTIONS = 'earlier-redactions';
/** A stream or an alert is the policy of this name and its id. */
export const SUBSCRIPTION_PREFIX = 'subscription:';

export const KEEP_EVERYTHING: RetentionPolicy = { default: null, rules: [] };

export function digestOf(rows: readonly GovernanceRow[]): string {
  return sha256(canonicalize(rows));
}

export function pseudonymOf(mac: (text: string) => string, log: string, text: string): string {
  return PSEUDONYM_PREFIX + mac(`${log} ${text}`);
}

/** A tenant's policies and holds. Unless a head vouches for `digest`, they may be anything, and reading them may throw. */
export class Governance {
  readonly digest: string;
  private opened: Map<string, unknown> | undefined;
  private decrypted: Hold[] | undefined;

  constructor(
    readonly keyring: Keyring,
    readonly tenant: Tenant,
    readonly rows: readonly GovernanceRow[],
  ) {
    this.digest = digestOf(rows);
  }

  get redaction(): Policy {
    return (this.policy('redaction') as Policy | undefined) ?? DEFAULT_POLICY;
  }

  /** The replaced policies that hashed by pattern, without which the ids that they stored could not be found. */
  get earlierRedactions(): Policy[] {
    return (this.policy(EARLIER_REDACTIONS) as Policy[] | undefined) ?? [];
  }

  get retention(): RetentionPolicy {
    return (this.policy('retention') as RetentionPolicy | undefined) ?? KEEP_EVERYTHING;
  }

  get holds(): Hold[] {
    return (this.decrypted ??= this.rows
      .filter(({ kind }) => kind === 'hold')
      .map(({ id, document }) => JSON.parse(this.keyring.decrypt(document, this.holdContext(id))) as Hold));
  }

  /** The streams and alerts that the service wrote for this log, by id. They are encrypted, each for its place. */
  get subscriptions(): Map<string, unknown> {
    if (this.opened) return this.opened;
    const opened = new Map<string, unknown>();
    for (const row of this.rows.filter(({ kind, id }) => kind === 'policy' && id.startsWith(SUBSCRIPTION_PREFIX))) {
      const id = row.id.slice(SUBSCRIPTION_PREFIX.length);
      const text = this.keyring.tryDecrypt(row.document, this.subscriptionContext(id));
      if (text !== undefined) opened.set(id, JSON.parse(text));
    }
    return (this.opened = opened);
  }

  /** Without a subscription, the change removes it. */
  subscriptionChange(id: string, subscription?: object): GovernanceChange {
    const document = subscription && this.keyring.encrypt(JSON.stringify(subscription), this.subscriptionContext(id));
    return { kind: 'policy', id: SUBSCRIPTION_PREFIX + id, document };
  }

  holdChange(id: string, hold?: Hold): GovernanceChange {
    return { kind: 'hold', id, document: hold && this.keyring.encrypt(JSON.stringify(hold), this.holdContext(id)) };
  }

  /** What the `hash` action makes of a text, for this tenant alone. */
  pseudonym(text: string): string {
    return pseudonymOf((keyed) => this.keyring.mac('pseudonym', keyed), this.tenant.log, text);
  }

  private policy(name: string): unknown {
    const row = this.rows.find(({ kind, id }) => kind === 'policy' && id === name);
    return row && JSON.parse(row.document);
  }

  private subscriptionContext(id: string): string {
    return `subscription v1 ${this.tenant.log} ${id}`;
  }

  private holdContext(id: string): string {
    return `hold ${this.tenant.log} ${id}`;
  }
}
