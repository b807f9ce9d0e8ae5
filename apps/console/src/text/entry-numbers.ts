const MAX_ENTRIES = 100_000;

/** Reads a list such as `12, 40-45`. */
export function parseEntryNumbers(text: string): number[] {
  const seqs = new Set<number>();
  // "1,204" could be one entry or two, and an erasure cannot be undone.
  if (/\d,\d{3}(?!\d)/.test(text)) {
    throw new Error('Write numbers without thousands separators, and put a space after each comma.');
  }
  for (const item of text
    .replace(/\s*[-–]\s*/g, '-')
    .split(/[\s,;]+/)
    .filter(Boolean)) {
    const [, first, last = first] = /^#?(\d{1,15})(?:-#?(\d{1,15}))?$/.exec(item) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (!(from >= 1 && from <= to)) throw new Error('List entry numbers and ranges, such as "12, 40-45".');
    if (seqs.size + to - from >= MAX_ENTRIES) throw new Error('One erasure may name at most 100,000 entries.');
    for (let seq = from; seq <= to; seq++) seqs.add(seq);
  }
  if (seqs.size === 0) throw new Error('Name at least one entry.');
  return [...seqs];
}
