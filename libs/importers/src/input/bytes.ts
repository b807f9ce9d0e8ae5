import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UnreadableInput } from '../records.js';

export type Bytes = AsyncIterable<Uint8Array>;

const GZIP = '1f8b';
const UNSUPPORTED: [magic: RegExp, advice: string][] = [
  [/^504b0304/, 'is a zip archive or a workbook: unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'is a workbook: save the sheet as CSV'],
  [/^(?:28b52ffd|fd377a58|425a683.31)/, 'is compressed, but not with gzip: unpack it into standard input'],
  [/^(?:fffe0000|0000feff)/, 'is UTF-32: save it as UTF-8'],
];

/** The first chunks, up to at least `length` in all, and the stream from its beginning. A failure is left for the stream. */
export async function peek<Chunk extends { length: number }>(
  source: AsyncIterable<Chunk>,
  length: number,
): Promise<[head: Chunk[], whole: AsyncIterable<Chunk>]> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  let failure: { error: unknown } | undefined;
  try {
    for (let seen = 0; seen < length;) {
      const next = await iterator.next();
      if (next.done) break;
      head.push(next.value);
      seen += next.value.length;
    }
  } catch (error) {
    if (head.length === 0) throw error;
    failure = { error };
  }

  async function* whole() {
    try {
      yield* head;
      if (failure) throw failure.error;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, whole()];
}

async function* gunzip(source: Bytes): Bytes {
  try {
    const chunks = Readable.from(source, { objectMode: false });
    yield* pipeline(chunks, createGunzip({ chunkSize: 2 ** 16 }), () => undefined) as Bytes;
  } catch (error) {
    const isZlib = error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');
    throw isZlib ? new UnreadableInput('is a gzip file that is damaged or cut short', { cause: error }) : error;
  }
}

/** Goes by the content, never by a file's name. */
export async function* decompress(source: Bytes): Bytes {
  const [head, whole] = await peek(source, 5);
  const magic = Buffer.concat(head).toString('hex', 0, 5);
  const advice = UNSUPPORTED.find(([pattern]) => pattern.test(magic))?.[1];
  if (advice) throw new UnreadableInput(advice);
  yield* magic.startsWith(GZIP) ? gunzip(whole) : whole;
}
