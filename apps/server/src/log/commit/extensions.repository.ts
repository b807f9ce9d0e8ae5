import { CompiledQuery } from 'kysely';
import type { Queries, ScopedPool } from '#database';
import { entryRecords, type NewEntry } from '../entries/entry-record.js';
import { LogExtension } from './log-extension.js';

/** The driver copies a statement's values twice, with no pause. */
export const MAX_STATEMENT_WEIGHT = 2 ** 21;
const PIECE_LENGTH = 2 ** 18;

interface Rows {
  heads?: string[];
  entries?: NewEntry[];
  targets?: string[];
  tiles?: string[];
  checkpoints?: string[];
}

interface Outcome {
  outcome: string | null;
}

function callOf(
  name: string,
  role: string,
  tenantIds: number[],
  { heads, entries = [], targets, tiles, checkpoints }: Rows,
) {
  return CompiledQuery.raw(`select ${name}($1, $2, $3, $4, $5, $6, $7, $8) as outcome`, [
    role,
    tenantIds.join(','),
    entryRecords(entries),
    ...[heads, targets, tiles, checkpoints].map((rows = []) => rows.join('\n')),
    tenantIds[0],
  ]) as CompiledQuery<Outcome>;
}

function versionsIn({ rows }: { rows: Outcome[] }): Map<number, string> {
  return new Map(rows[0]?.outcome?.split(',').map((each) => [parseInt(each), each.slice(each.indexOf(' ') + 1)]));
}

function rowsOf(extensions: readonly LogExtension[]): Rows {
  const all = <Row>(rows: (extension: LogExtension) => Row[]) => ([] as Row[]).concat(...extensions.map(rows));
  return {
    heads: all((log) => [log.headRow()]),
    entries: all((log) => log.entryRows),
    targets: all((log) => log.targetRows),
    tiles: all((log) => log.tileRows()),
    checkpoints: all((log) => log.checkpointRows),
  };
}

/**
 * Writes each extension whose head has not moved and is not locked by another, in one statement. Those are durable on
 * return. Returns the new version of each head that was written, by tenant.
 */
export async function writeExtensions(
  pool: ScopedPool,
  extensions: readonly LogExtension[],
): Promise<Map<number, string>> {
  const ids = extensions.map(({ tenant }) => tenant.id);
  if (ids[0] === undefined) return new Map();
  return versionsIn(await pool.call(ids[0], callOf('extend_logs', pool.role, ids, rowsOf(extensions))));
}

function* piecesOf<Row>(rows: readonly Row[], lengthOf: (row: Row) => number): Generator<Row[]> {
  let [start, length] = [0, 0];
  for (const [index, row] of rows.entries()) {
    length += lengthOf(row);
    if (length < PIECE_LENGTH && index < rows.length - 1) continue;
    yield rows.slice(start, index + 1);
    [start, length] = [index + 1, 0];
  }
}

/** Writes in a transaction that holds the head's lock, in several statements if it is large. Returns the new version. */
export async function writeLocked(tx: Queries, role: string, log: LogExtension): Promise<string> {
  const { id } = log.tenant;
  let { version } = log.base;
  const write = async (rows: Rows) => {
    const call = callOf('extend_locked_log', role, [id], { ...rows, heads: [log.headRow(version)] });
    const written = versionsIn(await tx.executeQuery(call)).get(id);
    if (written === undefined) throw new Error('A locked head has moved');
    return (version = written);
  };
  if (log.weight <= MAX_STATEMENT_WEIGHT) return write(rowsOf([log]));
  for (const entries of piecesOf(log.entryRows, ({ content }) => content.length)) await write({ entries });
  for (const targets of piecesOf(log.targetRows, ({ length }) => length)) await write({ targets });
  return write({ tiles: log.tileRows(), checkpoints: log.checkpointRows });
}
