import type { SignedCheckpoint } from '#contract';
import type { EntryRow } from '#database';
import type { AuditEvent } from '#events';
import { type Findings, hashAt, LogVerifier, slotOf, TILE_WIDTH, type TileLookup } from '#ledger';
import {
  cutRow,
  eventOf,
  genuineEvent,
  isNeverPurged,
  isSealed,
  isSearchable,
  isTidy,
  parseEntryText,
  rangeOfBlock,
} from '../../log/index.js';
import { type Keyring, pacedMap, type Tenant } from '../../platform/index.js';
import type { StoredPage } from './stored-page.js';

/** Feeds stored rows to the ledger's verifier, and adds the checks of what only a database has. */
export class PageChecker {
  readonly verifier: LogVerifier;
  /** The tiles of the page being checked. */
  private tiles: TileLookup | undefined;
  /** Where the first page began. */
  private first: number | undefined;

  constructor(
    private readonly keyring: Keyring,
    private readonly tenant: Tenant,
    private readonly findings: Findings,
    /** Gets each intact record of the service's own, other than those of who looked. */
    private readonly onRecord: (event: AuditEvent) => void,
  ) {
    this.verifier = new LogVerifier(tenant.log, keyring.trusted, findings, (from, to, hash) => {
      if (to - from >= TILE_WIDTH - 1) this.checkStoredNode(from, to, hash);
    });
  }

  async checkPage(page: StoredPage): Promise<void> {
    for (const checkpoint of page.checkpoints) await this.expectStored(checkpoint);
    this.tiles = page.tiles;
    const texts = new Map(page.rows.map(({ seq, text }) => [seq, text]));
    const [from, to] = page.range;
    this.first ??= from;
    const records = await pacedMap(Array.from({ length: to - from + 1 }), (_, offset) => {
      const seq = from + offset;
      const leaf = hashAt(page.tiles({ level: 0, index: Math.floor((seq - 1) / TILE_WIDTH) }), (seq - 1) % TILE_WIDTH);
      const text = texts.get(seq);
      const row = text !== undefined && parseEntryText(text);
      if (row) return this.checkRow(row, leaf, page.otherTargets(seq)) && isNeverPurged(row.action) && row;
      if (leaf !== undefined) this.verifier.addAbsent({ from: seq, to: seq, hash: leaf });
      return undefined;
    });
    for (const record of records) {
      if (!record) continue;
      const event = eventOf(cutRow(record));
      await this.verifier.addWarrant(record.seq, event, this.first);
      this.onRecord(event);
    }
    for (const block of page.falseBlocks) this.reportSummary(block);
    this.tiles = undefined;
  }

  async expectStored(row: SignedCheckpoint): Promise<void> {
    const name = `The stored checkpoint of size ${row.size}`;
    const signed = await this.verifier.open('checkpoint', row.jws, name);
    if (!signed) return;
    if (signed.size === row.size && signed.root === row.root && signed.issuedAt === row.issuedAt) {
      this.verifier.expectRoot({ ...signed, name, own: true });
    } else {
      this.findings.add({ kind: 'bad_statement', message: `${name} is not what was signed.` });
    }
  }

  /** Takes the warrant of a record beyond the range, if the record is the service's own. */
  async takeLaterWarrant(row: EntryRow): Promise<void> {
    const event = genuineEvent(this.keyring, this.tenant, row);
    if (event) await this.verifier.addWarrant(row.seq, event);
  }

  /** Returns whether the row's content is what the service recorded. */
  private checkRow(row: EntryRow, leaf: string | undefined, otherTargets: string[]): boolean {
    const { findings } = this;
    const { seq } = row;
    const entry = cutRow(row);
    const sealed = isSealed(this.keyring, row, entry);
    // Of the two stored copies of its hash, the likelier to be true goes into the tree, so that one change to one
    // entry does not make every later root wrong.
    if (!sealed && leaf !== undefined) entry.hash = leaf;
    if (entry.hash.length !== 64) return false;
    if (!this.verifier.addEntry(entry)) return false;

    if (entry.hash !== row.hash || !isTidy(row, entry)) {
      findings.add({ kind: 'altered', seq, message: `Entry ${seq} was changed after it was recorded.` });
    } else if (!sealed && entry.hidden) {
      findings.add({
        kind: 'hidden_without_warrant',
        seq,
        message: `Entry ${seq} has had parts hidden by someone other than this service.`,
      });
    } else if (!sealed) {
      findings.addRun('forged', seq, seq, 'not as this service wrote the log: forged, or rewritten with new hashes');
    } else if (leaf !== entry.hash) {
      findings.addRun(
        'tree_mismatch',
        seq,
        seq,
        'intact, but not matched by the stored hashes that proofs are made from',
      );
    } else if (!isSearchable(row, entry, otherTargets)) {
      findings.add({
        kind: 'search_mismatch',
        seq,
        message: `Entry ${seq} is intact, but has been hidden from or misfiled in search.`,
      });
    }
    return true;
  }

  private reportSummary(block: number): void {
    const [from, to] = rangeOfBlock(block);
    if (this.hasProblemIn(from, to)) return;
    const advice = `Delete block ${block}'s row from "summaries", which is made anew, and verify again`;
    this.findings.addRun('search_mismatch', Math.max(from, 1), to, `not what search's summary of them says. ${advice}`);
  }

  private hasProblemIn(from: number, to: number): boolean {
    return this.findings.problems.some(({ seq }) => seq !== undefined && seq >= from && seq <= to);
  }

  private checkStoredNode(from: number, to: number, hash: string): void {
    const slot = slotOf(from, to);
    if (!slot || !this.tiles || hashAt(this.tiles(slot), slot.offset) === hash) return;
    if (this.hasProblemIn(from, to)) return;
    this.findings.addRun('tree_mismatch', from, to, 'not matched by the stored hashes that proofs are made from');
  }
}
