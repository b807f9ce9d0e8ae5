import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';

/** A longer line is given in pieces, so that a stream with no line breaks cannot fill the memory. */
const LONGEST_LINE = 64 * 1024;

export const linesOf = (text: string): string[] => text.split(/\r?\n/).filter((line) => line.trim() !== '');

/** Gives each line that is not blank, however the bytes were cut into chunks. */
export function lineStream(onLine: (line: string) => void): Writable {
  const decoder = new StringDecoder();
  let unfinished = '';
  const emit = (text: string) => linesOf(text).forEach((line) => onLine(line));
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      const text = unfinished + decoder.write(chunk);
      const whole = text.lastIndexOf('\n') + 1;
      const end = text.length - whole > LONGEST_LINE ? text.length : whole;
      unfinished = text.slice(end);
      emit(text.slice(0, end));
      done();
    },
    final(done) {
      emit(unfinished + decoder.end());
      done();
    },
  });
}
