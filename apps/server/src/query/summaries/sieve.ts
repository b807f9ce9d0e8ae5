import type { Queries } from '#database';
import { OUTCOMES, SEVERITIES } from '#events';
import { fold, isPath, type Term } from '#filter';
import { type Range, RangeSet } from '#ledger';
import { BLOCK_SIZE, isShortened } from '../../log/index.js';
import { EVERY_STRIPE, type Sort, STRIPE_SIZE, STRIPES, stripesWith } from './bit-filter.js';
import type { Hashes } from './hashes.js';
import type { Summaries } from './summaries.js';
import { hashOfWorst, NO_OUTCOME, SUMMARISED } from './summary-draft.js';

/** One of a term's values. An entry that has it put every one of these hashes in the filter. */
interface Clue {
  sort: Sort;
  hashes: number[];
}

/** How many of a long text's pieces are looked for. */
const MAX_PIECES = 24;
/** More values than this, in all of a search's terms, cost more to look up than they save. */
const MAX_CLUES = 64;
/** One query looks up about this many hashes, or one for each clue in each block that is still in the running. */
const PROBES_IN_A_ROUND = 128;

/** The ends first, then the middle, and so on. Neighbouring pieces are mostly found together, and so say little more. */
function spreadOut(pieces: number[]): number[] {
  const places = new Set([pieces.length - 1, 0]);
  for (let stride = pieces.length / 2; stride >= 0.5; stride /= 2) {
    for (let place = stride; place < pieces.length; place += 2 * stride) places.add(Math.floor(place));
  }
  return [...new Set([...places].flatMap((place) => pieces[place] ?? []))].slice(0, MAX_PIECES);
}

/** Undefined where a summary cannot tell. */
function cluesTo({ field, values, negated = false }: Term, hashes: Hashes): Clue[] | undefined {
  if (field === 'q') {
    const clues = values.map((text): Clue => {
      const pieces: number[] = [];
      hashes.forEachPiece(fold(text), (hash) => pieces.push(hash));
      return { sort: 'piece', hashes: spreadOut(pieces) };
    });
    return clues.every((clue) => clue.hashes.length > 0) ? clues : undefined;
  }
  if (field === 'severity') {
    const isWorst = values.join() === SEVERITIES.slice(-values.length).join();
    return isWorst ? [{ sort: 'value', hashes: [hashOfWorst(hashes, values.length, negated)] }] : undefined;
  }
  if (negated && field !== 'outcome') return undefined;
  // To leave some outcomes out is to ask for the others.
  const wanted = negated ? [...OUTCOMES, NO_OUTCOME].filter((outcome) => !values.includes(outcome)) : values;
  if (!isPath(field) && (!SUMMARISED.includes(field) || values.some(isShortened))) return undefined;
  return wanted.map((value) => ({ sort: 'value', hashes: [hashes.ofValue(field, value)] }));
}

/** The clues of as many terms as are worth looking up, those with the fewest values first. A match bears out one of each list. */
export function cluesFor({ hashes }: Summaries, terms: Term[]): Clue[][] {
  const chosen: Clue[][] = [];
  let room = MAX_CLUES;
  for (const term of terms.toSorted((a, b) => a.values.length - b.values.length)) {
    const clues = term.values.length <= room ? cluesTo(term, hashes) : undefined;
    if (!clues) continue;
    chosen.push(clues);
    room -= clues.length;
  }
  return chosen;
}

/** The stripes of a block that may yet hold a match. */
interface Suspect {
  block: number;
  stripes: number;
  hasSummary: boolean;
}

/** The stripes of one block that may yet hold one clue. */
interface Lead {
  suspect: Suspect;
  clue: Clue;
  stripes: number;
}

/** The parts of some blocks that their summaries do not rule out, in ascending order. */
export async function sieve(tx: Queries, summaries: Summaries, wanted: Clue[][], blocks: number[]): Promise<Range[]> {
  const suspects = blocks.map((block): Suspect => ({ block, stripes: EVERY_STRIPE, hasSummary: true }));
  // For each term in each block, its leads, of which a match bears out at least one.
  const demands: { suspect: Suspect; leads: Lead[] }[] = [];
  let open: Lead[] = [];
  for (const clues of wanted) {
    for (const suspect of suspects) {
      const leads = clues.map((clue) => ({ suspect, clue, stripes: EVERY_STRIPE }));
      demands.push({ suspect, leads });
      open.push(...leads);
    }
  }

  for (let depth = 0; open.length > 0;) {
    const [from, to] = [depth, (depth += Math.ceil(PROBES_IN_A_ROUND / open.length))];
    const probes = [];
    for (const lead of open)
      for (const hash of lead.clue.hashes.slice(from, to)) probes.push({ lead, block: lead.suspect.block, hash });
    const segments = await summaries.segments(tx, probes);
    probes.forEach(({ lead, hash }, index) => {
      const segment = segments[index];
      if (segment) lead.stripes &= stripesWith(segment, lead.clue.sort, hash);
      else lead.suspect.hasSummary = false;
    });
    for (const { suspect, leads } of demands) suspect.stripes &= leads.reduce((any, { stripes }) => any | stripes, 0);
    open = open.filter(
      ({ suspect, clue, stripes }) => suspect.hasSummary && stripes & suspect.stripes && to < clue.hashes.length,
    );
  }

  const kept = new RangeSet();
  for (const { block, stripes } of suspects) {
    for (let stripe = 0; stripe < STRIPES; stripe++) {
      const first = block * BLOCK_SIZE + stripe * STRIPE_SIZE;
      if (stripes & (1 << stripe)) kept.add(first, first + STRIPE_SIZE - 1);
    }
  }
  return kept.ranges;
}
