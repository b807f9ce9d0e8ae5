import type { Erasure } from '#contract';
import type { Queries } from '#database';
import { type AuditEvent, idText, impersonatorOf, type Party } from '#events';
import { canonicalize, hiddenParts, HIDEABLE_PARTS, type HideablePart, hideParts, PARTS, type Range } from '#ledger';
import { type LogState, sealOf, standingProblems } from '../../log/index.js';
import { invalidInput, type Keyring, logDamaged, type Tenant } from '../../platform/index.js';
import { aliasesOf, findPerson, redactForRecord } from '../../query/index.js';
import type { ProvenEntry } from '../removal/prove-entries.js';
import type { Nomination, RemovalPlan, Removed } from '../removal/remover.js';
import { isErasable, isServiceRecord, peopleTargeted, personActing } from './erasable.js';
import { eraseParts } from './erasure.repository.js';
import { ERASED, namesOf, Reason } from './reason.js';

const BATCH_ENTRIES = 500;
const MAX_NAMES = 1000;
const AS_ACTOR: HideablePart[] = ['actor', 'context', 'message', 'changes', 'metadata'];
const AS_TARGET: HideablePart[] = ['targets', 'message', 'changes', 'metadata'];

export class ErasurePlan implements RemovalPlan {
  readonly kind = 'erase';
  /** What the entries seen so far call the subject, in lower case. */
  readonly names = new Set<string>();
  private readonly seqs: number[];
  private readonly reason: Reason | undefined;
  private hasMetSubject = false;
  private readonly partsBySeq = new Map<number, HideablePart[]>();

  constructor(
    private readonly keyring: Keyring,
    private readonly tenant: Tenant,
    private readonly request: Erasure,
    /** What other erasures recorded as their reasons. */
    private readonly earlierReasons: readonly string[],
  ) {
    this.seqs = [...new Set(request.seqs)].sort((a, b) => a - b);
    this.reason = request.subject === undefined ? undefined : new Reason(request.reason, request.subject);
  }

  async nominate(tx: Queries, state: LogState, [from, to]: Range): Promise<Nomination> {
    const { subject } = this.request;
    const [misfiled] = subject === undefined ? [] : standingProblems(state, 'search_mismatch');
    if (misfiled) throw logDamaged(`${misfiled.message} So the person's entries may not all be found.`, misfiled.seq);
    if ((this.seqs.at(-1) ?? 0) > to) throw invalidInput('seqs', 'must not name an entry beyond the end of the log');
    const seqs =
      subject === undefined
        ? this.seqs.filter((seq) => seq >= from).slice(0, BATCH_ENTRIES)
        : await findPerson(tx, state.governance, subject, [from, to], BATCH_ENTRIES);
    const last = seqs[BATCH_ENTRIES - 1];
    return { seqs, next: last === undefined ? undefined : last + 1 };
  }

  async choose({ governance }: LogState, entries: ProvenEntry[]): Promise<ProvenEntry[]> {
    const { subject } = this.request;
    const aliases = subject === undefined ? undefined : await aliasesOf(governance, subject);
    this.partsBySeq.clear();
    return entries.filter(({ entry, event }) => {
      const wanted = aliases ? this.partsOfSubject(event, aliases) : (this.request.parts ?? HIDEABLE_PARTS);
      const parts = HIDEABLE_PARTS.filter(
        (part) => wanted.includes(part) && entry.texts[part] !== undefined && isErasable(entry, event, part),
      );
      this.partsBySeq.set(entry.seq, parts);
      return parts.length > 0;
    });
  }

  /** Records of searches and holds that name a subject are erased too, but are not among that person's entries. */
  counts({ event }: ProvenEntry): boolean {
    return this.request.subject === undefined || !isServiceRecord(event);
  }

  async group(state: LogState, entries: ProvenEntry[]): Promise<Removed[]> {
    const message = await this.recordedReason(state);
    const groups = new Map<string, Removed>();
    for (const proven of entries) {
      const parts = this.partsBySeq.get(proven.entry.seq) ?? [];
      const group = groups.get(parts.join()) ?? { entries: [], parts, message };
      groups.set(parts.join(), group);
      group.entries.push(proven);
    }
    return [...groups.values()];
  }

  apply(tx: Queries, { entries, parts = [] }: Removed): Promise<number> {
    const rows = entries.map(({ entry, row }) => {
      const erased = hideParts(entry, parts);
      return {
        seq: entry.seq,
        hidden: canonicalize(erased.hidden),
        salts: PARTS.map((part) => erased.salts[part] ?? '').join(''),
        seal: sealOf(this.keyring, entry.hash, null, hiddenParts(erased)),
        was_sealed: row.seal,
      };
    });
    return eraseParts(tx, this.tenant.id, rows);
  }

  /** The reason as the log may hold it: redacted, and without what the entries seen so far call the subject. */
  async recordedReason({ governance }: Pick<LogState, 'governance'>): Promise<string | undefined> {
    // As when a request is repeated: no entry is left to say which words are their name.
    if (this.reason && !this.hasMetSubject) return ERASED;
    const note = this.reason?.scrubbed(this.earlierReasons) ?? this.request.reason;
    return (await redactForRecord(governance, { note })).note;
  }

  private partsOfSubject(event: AuditEvent, aliases: string[]): readonly HideablePart[] {
    const subjectAmong = (parties: (Party | undefined)[]) =>
      parties.filter((party): party is Party => aliases.includes(idText(party?.id) ?? ''));
    const [asActor, asTarget] = [
      subjectAmong([personActing(event), impersonatorOf(event)]),
      subjectAmong(peopleTargeted(event)),
    ];
    if (asActor.length + asTarget.length === 0) return [];
    if (!isServiceRecord(event)) {
      this.hasMetSubject = true;
      for (const party of [...asActor, ...asTarget]) {
        this.reason?.learn(party);
        for (const name of namesOf(party)) if (name && this.names.size < MAX_NAMES) this.names.add(name.toLowerCase());
      }
    }
    return this.request.parts ?? [...(asActor.length > 0 ? AS_ACTOR : []), ...(asTarget.length > 0 ? AS_TARGET : [])];
  }
}
