/** Every row of every table, as text, with `bytea` shown as the text that it may hold. */
export async function dump(service) {
  const tables = await service.sql("select tablename from pg_tables where schemaname = 'public' order by 1");
  const rows = await service.sql(
    `set bytea_output = escape; ${tables.map(({ tablename }) => `select t::text as row from ${tablename} t`).join(' union all ')} order by 1`,
  );
  return rows.map(({ row }) => row).join('\n');
}
