// How release 0.1 counted and purged, as its SQL, under the same row-level security. It is spared HTTP and the service.
import pg from 'pg';

const NOT_OWN = `tenant_id = $1 and left(action, 11) <> 'tallystick.'`;
const PURGE_WIDTH = 20_000;

export async function openScans(rig, database) {
  const [{ id }] = await rig.sql(database, "select id from tenants where name = 'log'");
  const client = new pg.Client(rig.url('service', database));
  await client.connect();
  await client.query(`set tallystick.tenants = '${id}'; set jit = off`);
  const rowsOf = async (text, ...values) => (await client.query(text, [id, ...values])).rows;

  return {
    count: () =>
      rowsOf(`
        with tallies as (
          select bucket, action, actor_id, count(*)
          from (select floor(occurred_ns / 1000000 / 86400000::float8) as bucket, action, actor_id from entries where ${NOT_OWN}) found
          group by grouping sets (bucket, action, actor_id)
        )
        (select bucket::text, count from tallies where bucket is not null order by bucket)
        union all (select action, count from tallies where action is not null order by count desc, action limit 10)
        union all (select actor_id, count from tallies where actor_id is not null order by count desc, actor_id limit 10)`),
    async purge(size) {
      for (let from = 1; from <= size; from += PURGE_WIDTH) {
        await rowsOf(
          `select seq from entries where ${NOT_OWN} and seq between $2 and $3 and recorded_at <= coalesce(
            case when action >= 'document.' and action < 'document/' then now() - interval '7 years' end, now()
          ) order by seq limit 500`,
          from,
          from + PURGE_WIDTH - 1,
        );
      }
    },
    close: () => client.end(),
  };
}
