import type { Json, Rule } from './policy.js';

/** A name without its letter case and separators. */
export function squash(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/**
 * - `secret`: whatever it holds.
 * - `plural`: unless it holds a number, which is then a count.
 * - `header`: only text. Azure's `authorization` is an object that says what was permitted.
 * - `card`: a card number, of which the last four digits stay.
 */
export type Sensitivity = 'secret' | 'plural' | 'header' | 'card';

// What a name ends in says what it holds: `sessionToken` is a token, and `token_type` is a type.
const QUALIFIER =
  '(?:confirm(?:ation)?|again|repeat|hash|digest|value|plain(?:text)?|raw|old|new|b64|base64|pem|data|header|\\d+)*';
const ending = (words: string) => new RegExp(`(?:${words})${QUALIFIER}$`);

const SECRET = ending(
  'passw(?:or)?d|passphrase|passcode|secret|token|(?:api|private|secret|secretaccess|signing|encryption|master)key|' +
    'secretstring|secretbinary|secretkeybase|cookie|socialsecurity(?:number|no)?|nationalid(?:entity|entification)?(?:number|no)?|' +
    'nationalinsurance(?:number|no)|socialinsurance(?:number|no)|passport(?:number|no)|aadhaar(?:number)?|' +
    'card(?:code|securitycode|verification(?:code|value))|securitycode|cvv|cvc',
);
const SECRETS = ending('(?:password|secret|apikey|privatekey|cookie|(?:access|refresh|auth|api|session|^)token)s');
const HEADER = ending('authorization');
const CARD = /(?:card(?:number|num|no)|creditcard|^ccn(?:umber|um)?)$/;
// Too short to find inside other words, so they must be the name's last word.
const SHORT_SECRET =
  /(?:^| )(?:ssn|pwd|nino|(?:db|user|smtp|ftp|auth|admin) pass|(?:card|atm) pin)(?: (?:number|no|\d+))?$/;
const NOT_SECRET = /(?:page|next|pagination|continuation|sync|idempotency)token$|publickeytoken$/;

export function sensitivityOf(name: string): Sensitivity | undefined {
  const squashed = squash(name.slice(-100));
  // The shell's working folder, and a path such as Vault's mount `token/`.
  if (NOT_SECRET.test(squashed) || name === 'PWD' || name.endsWith('/')) return undefined;
  // Vault's `secret_id` is a credential, while AWS's `secretId` only names one.
  if (name === 'secret_id') return 'secret';
  if (SECRET.test(squashed)) return 'secret';
  if (SECRETS.test(squashed)) return 'plural';
  // `secrets.stripe` is a flattened member of `secrets`.
  if (name.includes('.') && name.split('.', 20).some((segment) => SECRETS.test(squash(segment.slice(-100)))))
    return 'plural';
  if (HEADER.test(squashed)) return 'header';
  if (CARD.test(squashed)) return 'card';
  const words = name
    .slice(-100)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, ' ');
  return SHORT_SECRET.test(words.trim()) ? 'secret' : undefined;
}

const REPLACE: Rule = { action: 'replace' };
const MASK: Rule = { action: 'mask' };

/** The default rule for a value under a sensitive name. A flag (`hasPassword: true`) or an empty value tells no secret. */
export function defaultRule(sensitivity: Sensitivity, value: Json): Rule | undefined {
  if (value === null || value === '' || typeof value === 'boolean') return undefined;
  if (sensitivity === 'secret') return REPLACE;
  if (sensitivity === 'card') return typeof value === 'object' ? undefined : MASK;
  if (typeof value === 'number') return undefined;
  const isText = typeof value === 'string' || (Array.isArray(value) && value.some((item) => typeof item === 'string'));
  return isText || sensitivity === 'plural' ? REPLACE : undefined;
}
