export type Chunks = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Far above the longest line that the service writes, and a bound on what a hostile file can make us hold. */
const MAX_LINE_LENGTH = 32 * 1024 * 1024;

export class UnreadableTextError extends Error {}

/** The lines of UTF-8 text, a batch for each chunk, without a leading byte-order mark and without line ends. */
export async function* readLines(source: Chunks): AsyncGenerator<string[]> {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  const decode = (chunk?: Uint8Array) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw new UnreadableTextError(
        'The file is not UTF-8 text. Use the bundle as it was exported, not a converted copy.',
      );
    }
  };
  const trim = (line: string) => (line.endsWith('\r') ? line.slice(0, -1) : line);

  let started = false;
  let unfinished = '';
  for await (const chunk of typeof source === 'string' || source instanceof Uint8Array ? [source] : source) {
    let text = typeof chunk === 'string' ? chunk : decode(chunk);
    if (!started && text.startsWith('\ufeff')) [text, started] = [text.slice(1), true];
    started ||= text !== '';

    const lines = text.split('\n');
    lines[0] = unfinished + (lines[0] as string);
    unfinished = lines.pop() as string;
    if (unfinished.length > MAX_LINE_LENGTH)
      throw new UnreadableTextError('The file has a line too long for a bundle.');
    yield lines.map(trim);
  }
  yield [trim(unfinished + decode())];
}
