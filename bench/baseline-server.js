// The two baselines: `plain` inserts, and `textbook` also chains, under a lock taken for each request.
import { hash } from 'node:crypto';
import Fastify from 'fastify';
import pg from 'pg';

const table = process.argv[2];
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 16 });

await pool.query(`
  create table ${table} (
    tenant text not null, id text not null, actor text, action text not null, target text, request_id text,
    occurred_at timestamptz not null, event jsonb not null, hash text, primary key (tenant, id)
  );
  ${['actor', 'action', 'target', 'request_id', 'occurred_at'].map((column) => `create index on ${table} (tenant, ${column});`).join('')}
  create table ${table}_heads (tenant text primary key, hash text not null);`);

const columnsOf = (event) => [
  event.id,
  event.actor.id,
  event.action,
  event.targets[0].id,
  event.context.requestId,
  event.occurredAt,
  JSON.stringify(event),
];

function insertOne(db, tenant, columns, link = null) {
  const text = `insert into ${table} values ($1, $2, $3, $4, $5, $6, $7, $8, $9)`;
  return db.query({ name: 'one', text, values: [tenant, ...columns, link] });
}

function insertBatch(tenant, events) {
  const rows = events.map(columnsOf);
  const text = `insert into ${table} select $1, * from unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::timestamptz[], $8::jsonb[])`;
  return pool.query({
    name: 'batch',
    text,
    values: [tenant, ...rows[0].map((_, column) => rows.map((row) => row[column]))],
  });
}

async function insertChained(tenant, event) {
  const columns = columnsOf(event);
  const client = await pool.connect();
  try {
    await client.query('begin');
    const lock = {
      name: 'lock',
      text: 'select hash from textbook_heads where tenant = $1 for update',
      values: [tenant],
    };
    const link = hash('sha256', (await client.query(lock)).rows[0].hash + columns.at(-1));
    await insertOne(client, tenant, columns, link);
    await client.query({
      name: 'move',
      text: 'update textbook_heads set hash = $2 where tenant = $1',
      values: [tenant, link],
    });
    await client.query('commit');
  } finally {
    client.release();
  }
}

await pool.query(`insert into ${table}_heads values ('tenant-0', '')`);

const app = Fastify({ bodyLimit: 10 * 2 ** 20 });
app.post('/v1/tenants/:tenant/entries', async ({ params: { tenant }, body }, reply) => {
  if (table === 'textbook') await insertChained(tenant, body);
  else await (Array.isArray(body) ? insertBatch(tenant, body) : insertOne(pool, tenant, columnsOf(body)));
  return reply.status(201).send({ ok: true });
});
console.log(JSON.stringify({ url: await app.listen({ host: '127.0.0.1', port: 0 }) }));
