import { extractCheckpoint, type Jwks } from '#ledger';
import { memberOf } from '../text/strangers.js';

const MAX_SMALL_FILE_BYTES = 2 ** 20;
const LONGEST_TURN_MS = 30;

/** A small text file, also as Windows saves it. */
async function readText(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.slice(0, MAX_SMALL_FILE_BYTES).arrayBuffer());
  const mark = bytes.subarray(0, 2).join();
  return new TextDecoder({ '255,254': 'utf-16le', '254,255': 'utf-16be' }[mark] ?? 'utf-8').decode(bytes);
}

/** The JWS in a checkpoint file. */
export async function readCheckpoint(file: File): Promise<string> {
  const text = await readText(file);
  try {
    return extractCheckpoint(text);
  } catch (cause) {
    throw new Error(`${file.name} is not a checkpoint. Choose a file that "Download checkpoint" saved.`, { cause });
  }
}

function parseOrNothing(read: () => string): unknown {
  try {
    return JSON.parse(read());
  } catch {
    return undefined;
  }
}

/** The size that a checkpoint states. Its signature is not checked. */
export function claimedSize(jws: string): number {
  const payload = (jws.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/');
  const size = memberOf(
    parseOrNothing(() => atob(payload)),
    'size',
  );
  if (typeof size !== 'number') throw new Error('The saved checkpoint states no size.');
  return size;
}

export async function readKeys(file: File): Promise<Jwks> {
  const text = await readText(file);
  const keys = parseOrNothing(() => text);
  if (Array.isArray(memberOf(keys, 'keys'))) return keys as Jwks;
  throw new Error(`${file.name} is not a set of public keys. Choose a file that "Download public keys" saved.`);
}

/** A file's bytes, unzipped if need be, a piece at a time and with pauses in which the page can draw. */
export async function* readBundle(file: File, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const isGzip = new Uint8Array(await file.slice(0, 2).arrayBuffer()).join() === '31,139';
  const reader = (isGzip ? file.stream().pipeThrough(new DecompressionStream('gzip')) : file.stream()).getReader();
  try {
    for (let turnBegan = performance.now(); ;) {
      signal.throwIfAborted();
      const { done, value } = await reader.read().catch((cause: unknown) => {
        throw new Error(`${file.name} cannot be read${isGzip ? ': it is not whole gzip' : ''}.`, { cause });
      });
      if (done) return;
      yield value;
      // A hidden tab has nothing to draw, and its timers are slowed.
      if (document.hidden || performance.now() - turnBegan < LONGEST_TURN_MS) continue;
      await new Promise((resume) => setTimeout(resume));
      turnBegan = performance.now();
    }
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}
