import { type Excerpt, extend, type Splitter } from '../records.js';

export interface LineReader {
  read(line: Excerpt): void;
  end?(): void;
}

export const isBlank = ({ text }: Excerpt) => text.trim() === '';

/** A line also loses its byte-order mark, which files that were joined together have in the middle. */
export function byLines(reader: LineReader): Splitter {
  let current: Excerpt = { line: 1, text: '' };
  const finishLine = () => {
    if (current.text.startsWith('\ufeff')) current.text = current.text.slice(1);
    const finished = current;
    current = { line: finished.line + 1, text: '' };
    reader.read(finished);
  };
  return {
    write(text) {
      for (const [index, piece] of text.split('\n').entries()) {
        if (index > 0) finishLine();
        extend(current, piece);
      }
    },
    end() {
      if (current.text !== '') finishLine();
      reader.end?.();
    },
  };
}
