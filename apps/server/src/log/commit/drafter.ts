import type { SentEvent } from '#events';
import { compilePattern, DEFAULT_POLICY, patternSize, type Policy, Redactor } from '#redaction';
import type { Keyring, Tenant } from '../../platform/index.js';
import { hmacWith } from '../../platform/pure.js';
import { pseudonymOf } from '../state/governance.js';
import { type Draft, draftEvent } from './draft.js';

type Purpose = 'fingerprint' | 'pseudonym';
type Macs = Record<Purpose, (message: string | Uint8Array) => string>;

/** All that it takes to draft a log's events, as plain data that can go to a worker thread. */
export interface DraftingTerms {
  log: string;
  /** The policy, as JSON. */
  redaction: string;
  /** In hex. */
  keys: Record<Purpose, string>;
}

/** In instructions of compiled patterns, which can take tens of megabytes for one policy. */
const MAX_KEPT_SIZE = 500_000;
const SIZE_OF_A_POLICY = 500;
/** It takes as long as this many of a pattern's. */
const STEPS_OF_A_HASH = 100;

/** Most logs share it, and with it what it remembers of members' names. */
const DEFAULT_REDACTOR = new Redactor(DEFAULT_POLICY);
const isDefault = ({ defaults, rules }: Policy) => defaults && rules.length === 0;

const keysByKeyring = new WeakMap<Keyring, DraftingTerms['keys']>();
const macsByKey = new Map<string, Macs>();
const drafters = new Map<string, Drafter>();
let keptSize = 0;

export function termsOf(keyring: Keyring, { log }: Tenant, redaction: string): DraftingTerms {
  const keyFor = (purpose: Purpose) => keyring.keyFor(purpose).toString('hex');
  const keys = keysByKeyring.get(keyring) ?? { fingerprint: keyFor('fingerprint'), pseudonym: keyFor('pseudonym') };
  keysByKeyring.set(keyring, keys);
  return { log, redaction, keys };
}

/** They give what `Keyring.mac` does. */
function macsOf(keys: DraftingTerms['keys']): Macs {
  const macOf = (purpose: Purpose) => {
    const hmac = hmacWith(Buffer.from(keys[purpose], 'hex'));
    return (message: string | Uint8Array) => hmac(message).slice(0, 32);
  };
  const macs = macsByKey.get(keys.pseudonym) ?? { fingerprint: macOf('fingerprint'), pseudonym: macOf('pseudonym') };
  macsByKey.set(keys.pseudonym, macs);
  return macs;
}

/** Redacts and drafts one log's events by one policy. */
export class Drafter {
  readonly log: string;
  readonly macs: Macs;
  readonly policy: Policy;
  readonly redactor: Redactor;
  /** All the work that its patterns and hashes have done. */
  steps = 0;
  size = SIZE_OF_A_POLICY;

  constructor(readonly terms: DraftingTerms) {
    this.log = terms.log;
    this.macs = macsOf(terms.keys);
    this.policy = JSON.parse(terms.redaction) as Policy;
    this.redactor = isDefault(this.policy)
      ? DEFAULT_REDACTOR
      : new Redactor(this.policy, {
          hash: (text) => {
            this.steps += STEPS_OF_A_HASH;
            return pseudonymOf(this.macs.pseudonym, this.log, text);
          },
          compilePattern: (source) => {
            const pattern = compilePattern(source);
            this.size += patternSize(source);
            return (text, spend) =>
              pattern(text, (steps) => {
                this.steps += steps;
                spend(steps);
              });
          },
        });
  }

  draft(event: SentEvent, receivedAt: string): Draft {
    return draftEvent(event, receivedAt, this.log, this.redactor, this.macs.fingerprint);
  }
}

/** Mostly the one that it gave last time. */
export function drafterFor(terms: DraftingTerms): Drafter {
  const known = drafters.get(terms.log);
  if (known?.terms.redaction === terms.redaction && known.terms.keys.pseudonym === terms.keys.pseudonym) return known;
  const drafter = new Drafter(terms);
  if ((keptSize += drafter.size) > MAX_KEPT_SIZE) {
    drafters.clear();
    keptSize = drafter.size;
  }
  drafters.set(terms.log, drafter);
  return drafter;
}
