import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type pg from 'pg';
import { SESSION_IS_SHARED } from '../errors.js';

export const PREPARED_MARK = '/* prepared */';
/** Postgres keeps each statement and its plan for as long as the connection lasts. */
const MAX_STATEMENTS = 32;
const MAX_LENGTH = 4096;

/**
 * Put anywhere in a short statement that takes longer to plan than to run. Postgres may then keep one plan for all its
 * values, so no plan that it could choose may be slow for any of them.
 */
export const PREPARED = sql.raw(PREPARED_MARK);

/** Has a connection prepare the statements with that mark, for as long as it seems to have its session to itself. */
export function prepareMarked(client: pg.Client, session: { isOwn: boolean }): void {
  const send = client.query.bind(client) as (...query: unknown[]) => unknown;
  const names = new Map<string, string>();
  Object.assign(client, {
    query(text: unknown, ...rest: unknown[]) {
      if (!session.isOwn || typeof text !== 'string' || text.length > MAX_LENGTH || !text.includes(PREPARED_MARK))
        return send(text, ...rest);
      // By its text, so that even in a shared session no name can stand for another statement.
      if (!names.has(text) && names.size < MAX_STATEMENTS)
        names.set(text, createHash('sha256').update(text).digest('base64url'));
      return send({ text, name: names.get(text) }, ...rest);
    },
  });
  client.connection.on('errorMessage', ({ code = '' }: pg.DatabaseError) => {
    if (SESSION_IS_SHARED.includes(code)) session.isOwn = false;
  });
}
