/** Exit codes, the same for every command. */
export const EXIT = {
  ok: 0,
  /** It ran, and the news is bad: a log is not intact, or a part of the work failed. */
  failed: 1,
  couldNotRun: 2,
} as const;

/** Shows control and direction characters as escapes, so that text from a log cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const joinLines = (lines: string[]) => lines.map((line) => `${printable(line)}\n`).join('');

/** A command's result, on standard output. */
export function print(...lines: string[]): void {
  process.stdout.write(joinLines(lines));
}

/** Everything that is not the result, on standard error. */
export function tell(...lines: string[]): void {
  process.stderr.write(joinLines(lines));
}

export function printJson(value: unknown): void {
  print(...JSON.stringify(value, null, 2).split('\n'));
}

export function printTable(header: string[], rows: string[][]): void {
  const table = [header, ...rows].map((row) => row.map(printable));
  const widths = header.map((_, column) =>
    table.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  print(
    ...table.map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    ),
  );
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/\s*\n\s*/g, ' ');
}
