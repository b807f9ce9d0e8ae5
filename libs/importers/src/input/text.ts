import type { Notify } from '../records.js';
import { type Bytes, decompress, peek } from './bytes.js';
import { Utf8Decoder } from './utf8.js';

/** How much of an input is looked at to tell its encoding, its line ends and its format. */
export const HEAD_LENGTH = 2 ** 16;

const WINDOWS_NAMES: Record<string, string> = {
  cp874: 'windows-874',
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  cp950: 'big5',
  utf16: 'utf-16le',
  utf16le: 'utf-16le',
};

/** The standard name of an encoding. Throws if there is no such encoding. */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(WINDOWS_NAMES[label.toLowerCase()] ?? label).encoding;
  } catch {
    throw new Error(`There is no encoding named ${label}. Some are utf-8, utf-16le, windows-1250 and shift_jis.`);
  }
}

function evidentEncoding(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 3);
  if (mark === 'efbbbf') return 'utf-8';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  const start = head.toString('latin1', 0, 8);
  if (/^(?:[^\0]\0){4}/.test(start)) return 'utf-16le';
  return /^(?:\0[^\0]){4}/.test(start) ? 'utf-16be' : undefined;
}

function decoderFor(encoding: string | undefined, notify: Notify): Pick<Utf8Decoder, 'decode'> {
  if (encoding === undefined || encoding === 'utf-8') return new Utf8Decoder(encoding === undefined, notify);
  const decoder = new TextDecoder(encoding);
  const canHoldReplacement = encoding.startsWith('utf-16');
  return {
    decode(chunk) {
      const text = decoder.decode(chunk, { stream: chunk !== undefined });
      return canHoldReplacement ? text : text.replaceAll('\ufffd', '\udcff');
    },
  };
}

async function* decode(source: Bytes, encoding: string | undefined, notify: Notify): AsyncGenerator<string> {
  const [head, whole] = await peek(source, HEAD_LENGTH);
  const start = Buffer.concat(head);
  const decoder = decoderFor(evidentEncoding(start) ?? encoding, notify);
  // The head is decoded as one, so that a guess rests on the same bytes however they arrived.
  yield decoder.decode(start).replace(/^\ufeff/, '');
  let skipped = 0;
  for await (const chunk of whole) if (skipped++ >= head.length) yield decoder.decode(chunk);
  yield decoder.decode();
}

function endsLinesWithReturns(head: string): boolean {
  return !head.endsWith('\n') && head.split(/\r(?!\n)/).length > head.split('\n').length;
}

/**
 * An input's text, with `\n` for its line ends. Bytes that cannot be decoded become lone surrogates. A carriage return
 * alone ends a line only in a file whose lines end so: elsewhere it is part of a message, and must not forge a record.
 */
export async function* readText(source: Bytes, encoding: string | undefined, notify: Notify): AsyncGenerator<string> {
  let lineEnd: RegExp | undefined;
  let held = '';
  for await (const piece of decode(decompress(source), encoding, notify)) {
    const text = held + piece;
    lineEnd ??= endsLinesWithReturns(text) ? /\r\n?/g : /\r\n/g;
    held = text.endsWith('\r') ? '\r' : '';
    yield text.slice(0, text.length - held.length).replace(lineEnd, '\n');
  }
  if (held) yield '\n';
}
