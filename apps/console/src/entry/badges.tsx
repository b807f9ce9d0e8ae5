import { asText, clip, memberOf } from '../text/strangers.js';
import { Badge, type Tone } from '../ui/feedback.js';

const TONES = new Map<string, Tone>([
  ['failure', 'bad'],
  ['denied', 'caution'],
  ['warn', 'caution'],
  ['error', 'bad'],
  ['fatal', 'bad'],
]);

const wordOf = (event: object, name: string) => clip(asText(memberOf(event, name)), 40);

export function Outcome({ event }: { event: object }) {
  const word = wordOf(event, 'outcome');
  return word ? <Badge tone={TONES.get(word)}>{word}</Badge> : null;
}

/** With `notable`, only from `warn` up. */
export function Severity({ event, notable }: { event: object; notable?: boolean }) {
  const word = wordOf(event, 'severity');
  return word && (!notable || TONES.has(word)) ? <Badge tone={TONES.get(word)}>{word}</Badge> : null;
}
