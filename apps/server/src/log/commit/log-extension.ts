import type { Receipt, SignedCheckpoint } from '#contract';
import { Frontier, hashHeader, slotOf, type TileId } from '#ledger';
import { isoTime, type Keyring, SYSTEM, type Tenant, toActor } from '../../platform/index.js';
import type { NewEntry } from '../entries/entry-record.js';
import { rowText } from '../entries/row-text.js';
import { sealOf } from '../entries/seal.js';
import { blockOf } from '../entries/search-columns.js';
import { ROLLED_BACK, type ServiceRecord } from '../entries/service-record.js';
import { type Head, headMac, noteRecord } from '../heads/head.js';
import { type Draft, draftRecord, weightOf } from './draft.js';
import type { KnownHead } from './head-locks.js';

/** Spelled out, since V8 gives each copy that a spread makes a shape of its own, which slows all code that reads heads. */
function withFrontier(head: Head, frontier: string[]): Head {
  const { authentic, size, hash, recordedAt, signedSize, signedRoot, governance } = head;
  return { authentic, size, hash, recordedAt, frontier, signedSize, signedRoot, governance };
}

/** Entries linked onto one head, as the rows that `extend_logs` takes. Nothing is durable until they are written. */
export class LogExtension {
  readonly head: Head;
  readonly entryRows: NewEntry[] = [];
  /** Each holds all the rows of one entry. */
  readonly targetRows: string[] = [];
  readonly checkpointRows: string[] = [];
  /** Of the entries so far. */
  weight = 0;
  /** The new nodes, with the tile that each run of them goes to. */
  private readonly tiles: (TileId & { hashes: string })[] = [];
  private readonly tree: Frontier;

  /** A rollback is the first thing that it records. */
  constructor(
    private readonly keyring: Keyring,
    readonly tenant: Tenant,
    readonly base: KnownHead,
    private readonly now: number,
  ) {
    const { head, lost } = base;
    this.tree = new Frontier(head.size, head.frontier);
    this.head = withFrontier(head, this.tree.hashes);
    if (!lost) return;
    const metadata = { knownSize: lost.size, knownHash: lost.hash, foundSize: head.size };
    const record = this.record({ action: ROLLED_BACK, actor: toActor(SYSTEM), severity: 'error', metadata });
    noteRecord(this.head, 'rollback', record);
  }

  /** Whether there is nothing to write. */
  get isEmpty(): boolean {
    return (
      this.entryRows.length + this.checkpointRows.length === 0 && this.head.governance === this.base.head.governance
    );
  }

  record(record: ServiceRecord): Receipt {
    return this.link(draftRecord(record, isoTime(this.now)));
  }

  link(draft: Draft): Receipt {
    const { tenant, head } = this;
    const seq = ++head.size;
    const recordedAt = isoTime((head.recordedAt = Math.max(this.now, head.recordedAt)));
    const prevHash = head.hash;
    const hash = (head.hash = hashHeader(draft.digests, tenant.log, { seq, recordedAt, prevHash }));
    const seal = sealOf(this.keyring, hash, draft.fingerprint);

    this.tree.push(hash, 1, this.storeNode);
    const place = {
      tenant_id: tenant.id,
      block: blockOf(seq),
      seq,
      recorded_at: head.recordedAt,
      prev_hash: prevHash,
      hash,
      seal,
    };
    this.entryRows.push({ place, content: draft.row });
    this.weight += weightOf(draft);
    if (draft.otherTargetCount > 0) {
      const start = rowText([tenant.id, seq, '']);
      this.targetRows.push(start + draft.otherTargets.replaceAll('\n', `\n${start}`));
    }
    return { seq, hash, recordedAt };
  }

  /** Stores a checkpoint that was signed a moment ago, unless the head has since been damaged, set back or signed. */
  addCheckpoint({ size, root, issuedAt, jws }: SignedCheckpoint, signedFrom: Head): void {
    const { head } = this;
    if (!head.authentic || head.size < size || head.signedSize >= size || head.signedSize < signedFrom.signedSize)
      return;
    [head.signedSize, head.signedRoot] = [size, root];
    this.checkpointRows.push(rowText([this.tenant.id, size, root, issuedAt, jws]));
  }

  /** `version` is that of the row which it replaces. */
  headRow(version = this.base.version): string {
    const { tenant, head } = this;
    const mac = head.authentic ? headMac(this.keyring, tenant, head) : '';
    // prettier-ignore
    return rowText([
      tenant.id, version, head.size, head.signedSize, isoTime(head.recordedAt), head.hash,
      head.frontier.join(''), head.signedRoot, head.governance, mac,
    ]);
  }

  tileRows(): string[] {
    return this.tiles.map(({ level, index, hashes }) => rowText([this.tenant.id, level, index, hashes]));
  }

  private readonly storeNode = (from: number, to: number, hash: string): void => {
    const slot = slotOf(from, to);
    if (!slot) return;
    const tile = this.tiles.findLast(({ level }) => level === slot.level);
    if (tile?.index === slot.index) tile.hashes += hash;
    else this.tiles.push({ level: slot.level, index: slot.index, hashes: hash });
  };
}
