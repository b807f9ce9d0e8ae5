// Released migrations run this SQL, so it never changes either.

/**
 * Confines a table to the tenants that the transaction has named. `array_position` is used in place of `= any` so
 * that the planner neither takes the policy for an index condition nor lets it skew row estimates.
 */
export function isolateTenants(table: string): string {
  return `
    alter table ${table} enable row level security, force row level security;
    create policy tenant_scope on ${table} using (
      array_position(
        (select string_to_array(current_setting('tallystick.tenants', true), ',')::integer[]),
        tenant_id
      ) is not null
    );`;
}

/** Refuses changes to a table even from its owner, whom privileges do not bind. */
export function appendOnly(table: string): string {
  return `
    create trigger append_only before update or delete or truncate on ${table}
      for each statement execute function refuse_change();`;
}
