import { maskCardNumbers } from './card-numbers.js';
import { REDACTED } from './policy.js';
import { sensitivityOf } from './secret-names.js';

// Each expression can begin only where a token begins, or looks a bounded way ahead, so all run in linear time.

/** Every detector needs one of these, and most text has none. */
const SUSPECT = /\d{4}[ -]?\d{4}[ -]?\d\d[ -]?\d|eyJ|[="'@]|cookie:|\bx-|-----BEGIN|bearer|basic/i;

const PEM_KEY = /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----[^]*?(?:-----END [A-Z\d ]{0,50}-----|$)/g;
const JWT = /(?<![\w-])eyJ[\w-]{6,}\.[\w-]*\.[\w-]*(?:\.[\w-]+\.[\w-]+)?/g;
const BEARER = /\b(authorization["']?[:=] ?["']?)?(bearer|basic)( {1,8}|%20)([\w.~+/-]+=*)/gi;
// A short word with no password, as in ssh://git@host, is a user name. Anything longer may be a token.
const URL_USER = /(:\/\/)(?![a-z][a-z.-]{0,15}@)[^\s/?#"<>]+@/g;

/** Names that are credentials in a URL's query, and ordinary words elsewhere. */
const QUERY_CREDENTIAL = /^(?:sig|signature|x-(?:amz|goog)-(?:signature|credential)|auth|jwt|pass|access[-_]?key)$/i;

/** A way of writing a named value. `start` matches up to the value, and captures the name. */
interface Notation {
  start: RegExp;
  value: RegExp;
}

const QUOTED = /"(?:[^"\\]|\\.){1,4096}"?|'(?:[^'\\]|\\.){1,4096}'?/y;
const PARAMETER: Notation = {
  start: /(?<=^|[\s?&;#,(])([\w.%[\]-]{1,100})=(?=[^\s&;#])/g,
  value: /"[^"\n]{0,4096}"|'[^'\n]{0,4096}'|[^\s&;#"'<>]+/y,
};
/** As JSON, Ruby, Python and Node print one. A value with no quotes may be prose, as in "Invalid token: expired". */
const MEMBER: Notation = { start: /(?<![\w.-])([\w.-]{1,100})["']?\s{0,8}(?::|=>)\s{0,8}(?=["'])/g, value: QUOTED };
/** In a list of pairs, as Rails prints a query's parameters. */
const PAIR: Notation = { start: /(?<=\[|\], ?)\[["']([\w.-]{1,100})["'], ?(?=["'])/g, value: QUOTED };
const HEADER: Notation = {
  start: /(?<![\w-])((?:set-)?cookie(?=: ?[^\s=]{1,100}=)|x-[\w-]{1,100}): ?/gi,
  value: /(?:[^\s"']|(?<=;) ){1,4096}/y,
};

function hideBearer(match: string, header: string | undefined, scheme: string, gap: string, token: string): string {
  // "the bearer of this letter" and "basic plan" are prose.
  const isWord = /^[A-Za-z][a-z]{0,19}(?:-[a-z]+)?\.*$/.test(token);
  if (!header && (isWord || scheme.toLowerCase() === 'basic')) return match;
  return `${header ?? ''}${scheme}${gap}${REDACTED}`;
}

function hideValues(text: string, notation: Notation): string {
  let result = '';
  let copied = 0;
  for (const { 0: match, 1: name = '', index } of text.matchAll(notation.start)) {
    const inQuery = /[?&]/.test(text[index - 1] ?? '');
    const sensitivity = sensitivityOf(name.replace(/%5[bd]|%2d/gi, '_'));
    const isSecret = sensitivity === 'secret' || (inQuery && (sensitivity === 'header' || QUERY_CREDENTIAL.test(name)));
    if (!isSecret || index < copied) continue;
    const start = (notation.value.lastIndex = index + match.length);
    const value = notation.value.exec(text)?.[0];
    if (value === undefined || value === 'true' || value === 'false') continue;
    const quote = /^["']/.exec(value)?.[0] ?? '';
    result += `${text.slice(copied, start)}${quote}${REDACTED}${value.endsWith(quote) ? quote : ''}`;
    copied = start + value.length;
  }
  return result + text.slice(copied);
}

/** Redacts the secrets that can be recognised in any text. Redacting the result again changes nothing. */
export function hideSecretsInText(text: string): string {
  if (!SUSPECT.test(text)) return text;
  if (text.includes('-----BEGIN')) text = text.replace(PEM_KEY, REDACTED);
  if (text.includes('eyJ')) text = text.replace(JWT, REDACTED);
  if (text.includes('://')) text = text.replace(URL_USER, `$1${REDACTED}@`);
  text = text.replace(BEARER, hideBearer);
  if (text.includes(':')) text = hideValues(text, HEADER);
  if (text.includes('=')) text = hideValues(text, PARAMETER);
  if (/["']/.test(text)) text = hideValues(hideValues(text, MEMBER), PAIR);
  return maskCardNumbers(text);
}
