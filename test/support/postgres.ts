import pg from 'pg';

/** The same server, with another database or user. `URL` cannot parse the socket form, which has no host. */
export function withDatabase(url, database, login?) {
  const renamed = url.replace(/^([^?]*\/\/[^/?]*)(\/[^?]*)?/, `$1/${database}`);
  return login ? renamed.replace(/\/\/(?:[^/@]*@)?/, `//${login.user}:${login.password}@`) : renamed;
}

/** Runs one statement, or several without values, on a connection of its own. */
export async function query(url, text, values?) {
  const client = new pg.Client({ connectionString: url });
  client.on('error', () => undefined);
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}
