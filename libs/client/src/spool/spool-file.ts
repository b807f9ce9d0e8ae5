/**
 * A spool file holds events of one tenant, a line each, and never changes once it has its name:
 * `v1.<stamp>.<writer>.<bytes>.<tenant>.jsonl`. A listing of the folder therefore tells all but the events.
 */
export interface SpoolFile {
  name: string;
  /** Orders the files. It follows the clock in microseconds, and never goes back. */
  stamp: number;
  /** Random for each client, since process ids repeat across containers. */
  writer: string;
  bytes: number;
  tenant: string;
}

const NAME = /^v1\.(\d{16})\.([\w-]+)\.(\d+)\.(\w[\w.-]*)\.jsonl$/;

export function spoolFile({ stamp, writer, bytes, tenant }: Omit<SpoolFile, 'name'>): SpoolFile {
  const name = `v1.${String(stamp).padStart(16, '0')}.${writer}.${bytes}.${tenant}.jsonl`;
  return { name, stamp, writer, bytes, tenant };
}

/** Other files, and those of a later version, are not ours to touch. */
export function parseFileName(name: string): SpoolFile | undefined {
  const [, stamp, writer = '', bytes, tenant] = NAME.exec(name) ?? [];
  return tenant === undefined ? undefined : { name, stamp: Number(stamp), writer, bytes: Number(bytes), tenant };
}

/** A file that took over another's events has its stamp, and comes after it. */
export const inOrder = (a: SpoolFile, b: SpoolFile): number =>
  a.stamp - b.stamp || a.writer.localeCompare(b.writer) || a.bytes - b.bytes;
