import { isUtf8 } from 'node:buffer';
import type { Notify } from '../records.js';

const HIGH_RUN = /[\x80-\xff]+/g;
const LONGEST_HELD_RUN = 2 ** 16;

/** Rare in Western text, and what the letters of other code pages turn into. */
const NOT_WESTERN = /[\x80-\x9fƒ†‡ˆ‰˜¤¦¨¬¯¸]/;
const SYMBOL_IN_WORD = /\p{L}[£¥³¹¼¾¿±]\p{L}/u;

const bytesOf = (run: string) => Buffer.from(run, 'latin1');

// Without `stream`, some releases of Node 20 and 22 decode this code page as ISO 8859-1, and lose € and curly quotes.
const fromWindows1252 = (run: string) => new TextDecoder('windows-1252').decode(bytesOf(run), { stream: true });

/** Western text has its accents one or two at a time, where other scripts have whole words of high bytes. */
function looksWestern(run: string, before: string, after: string): boolean {
  if (run.length > 4) return false;
  const text = fromWindows1252(run);
  const letters = text.replace(/[\s«»„“”‘’…–—€]/g, '');
  // Bytes that touch no plain letter or digit are more likely an Asian character, or a short word of another script.
  const isPlaced = text.length === 1 || /[a-z\d]/i.test(before + after) || /^[àéè]?$/i.test(letters);
  return letters.length <= 2 && isPlaced && !NOT_WESTERN.test(text) && !SYMBOL_IN_WORD.test(before + text + after);
}

/** Byte 0xNN becomes the lone surrogate U+DCNN, which no text holds, so that its record can be refused and kept. */
const markUndecodable = (run: string) =>
  run.replace(/[^]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));

/** Decodes UTF-8. If it may guess, other bytes are read as Windows-1252, until some show that they are not that. */
export class Utf8Decoder {
  private held: Uint8Array = new Uint8Array();

  constructor(
    private mayGuess: boolean,
    private readonly notify: Notify,
  ) {}

  /** No chunk means the end. */
  decode(chunk?: Uint8Array): string {
    const bytes = Buffer.concat(chunk ? [this.held, chunk] : [this.held]);
    let end = chunk ? bytes.findLastIndex((byte) => byte < 0x80) + 1 : bytes.length;
    if (bytes.length - end > LONGEST_HELD_RUN) {
      const lastLead = bytes.findLastIndex((byte) => byte >= 0xc0);
      end = lastLead < bytes.length - 4 ? bytes.length : lastLead;
    }
    this.held = bytes.subarray(end);
    const ready = bytes.subarray(0, end);
    return isUtf8(ready) ? ready.toString() : this.decodeMixed(ready.toString('latin1'));
  }

  private decodeMixed(bytes: string): string {
    this.mayGuess &&= Array.from(bytes.matchAll(HIGH_RUN)).every(
      ({ 0: run, index }) =>
        isUtf8(bytesOf(run)) || looksWestern(run, bytes.charAt(index - 1), bytes.charAt(index + run.length)),
    );
    if (this.mayGuess) this.notify('Text that is not UTF-8 is read as Windows-1252. If that is wrong, use --encoding.');
    return bytes.replace(HIGH_RUN, (run) => {
      if (isUtf8(bytesOf(run))) return bytesOf(run).toString();
      return this.mayGuess ? fromWindows1252(run) : markUndecodable(run);
    });
  }
}
