import { Frontier, hashHeader, slotOf } from '#ledger';
import type { Keyring } from '../keyring/keyring.js';
import type { Tenant } from '../tenants/tenant.js';
import type { Draft } from './draft.js';
import { type Head, headMac, sealOf } from './head.js';
import { rowText } from './row-text.js';
import { blockOf } from './search-columns.js';

export interface Receipt {
  seq: number;
  hash: string;
  recordedAt: string;
  duplicate?: true;
}

/** Entries linked onto one head, as the rows that `append_entries` takes. Nothing is durable until they are written. */
export class LogExtension {
  readonly entryRows: string[] = [];
  readonly targetRows: string[] = [];
  /** The new nodes of each tile, by the row's leading fields. */
  private readonly tiles = new Map<string, string>();
  private readonly tree: Frontier;
  private readonly recordedAt: string;
  private readonly state: Head;

  /** `version` is the head row's, as it was read. */
  constructor(
    private readonly keyring: Keyring,
    readonly tenant: Tenant,
    private readonly base: Head,
    private readonly version: string,
  ) {
    this.state = { ...base };
    this.tree = new Frontier(base.size, base.frontier);
    this.recordedAt = new Date(Math.max(Date.now(), base.recordedAt)).toISOString();
  }

  get head(): Head {
    const recordedAt = this.tree.size > this.base.size ? Date.parse(this.recordedAt) : this.base.recordedAt;
    return { ...this.state, size: this.tree.size, frontier: this.tree.hashes, recordedAt };
  }

  link(draft: Draft): Receipt {
    const { tenant, recordedAt } = this;
    const seq = this.tree.size + 1;
    const prevHash = this.state.hash;
    const hash = (this.state.hash = hashHeader(draft.digests, tenant.log, { seq, recordedAt, prevHash }));
    const seal = sealOf(this.keyring, hash, draft.fingerprint);

    this.tree.push(hash, 1, this.storeNode);
    this.entryRows.push(rowText([tenant.id, blockOf(seq), seq, recordedAt, prevHash, hash, seal, draft.row]));
    for (const target of draft.otherTargets) this.targetRows.push(rowText([tenant.id, seq, target]));
    return { seq, hash, recordedAt };
  }

  amend(fields: Partial<Pick<Head, 'signedSize' | 'signedRoot' | 'governance'>>): void {
    Object.assign(this.state, fields);
  }

  headRow(): string {
    const { tenant, head } = this;
    const mac = head.authentic ? headMac(this.keyring, tenant, head) : '';
    // prettier-ignore
    return rowText([
      tenant.id, this.version, head.size, head.signedSize, new Date(head.recordedAt).toISOString(), head.hash,
      head.frontier.join(''), head.signedRoot, head.governance, mac,
    ]);
  }

  tileRows(): string[] {
    return Array.from(this.tiles, ([tile, hashes]) => rowText([tile, hashes]));
  }

  private readonly storeNode = (from: number, to: number, hash: string): void => {
    const slot = slotOf(from, to);
    if (!slot) return;
    const tile = rowText([this.tenant.id, slot.level, slot.index]);
    this.tiles.set(tile, (this.tiles.get(tile) ?? '') + hash);
  };
}
