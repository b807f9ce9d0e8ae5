import type { Command } from 'commander';
import type { Hold, HoldFilter } from '#contract';
import { countOf } from '#ledger';
import { confirm, type ConsentOptions, withConsent } from '../support/confirm.js';
import { single, tenantCommand, type TenantOptions } from '../support/options.js';
import { Progress } from '../support/progress.js';
import { connectToTenant } from '../support/service.js';
import { printTable } from '../support/table.js';
import { print, printJson, tell } from '../support/terminal.js';

interface PlaceOptions extends TenantOptions, HoldFilter {
  reason: string;
  confidential?: boolean;
}

function coverOf({ filter = {} }: Hold): string {
  const conditions = Object.entries(filter).map(([name, value]) => `${name}=${value}`);
  return conditions.join(' ') || 'everything';
}

async function place({ tenant, json, reason, confidential, ...filter }: PlaceOptions): Promise<void> {
  const api = await connectToTenant(tenant);
  const hold = await api.call('POST /holds', {
    body: { reason, confidential, filter: Object.keys(filter).length > 0 ? filter : undefined },
  });
  for (const role of hold.unknownIds ?? [])
    tell(`No entry has that ${role} yet, so the hold covers nothing now. A hold goes by ids, and not by names.`);
  if (json) return printJson(hold);
  tell(`Placed a hold on ${coverOf(hold)} in ${api.name}. Its id:`);
  print(hold.id);
}

async function list({ tenant, json }: TenantOptions): Promise<void> {
  const api = await connectToTenant(tenant);
  const { holds } = await api.call('GET /holds');
  if (json) return printJson(holds);
  if (holds.length === 0) return tell(`${api.name} has no holds.`);
  printTable(
    ['ID', 'PLACED', 'BY', 'COVERS', 'REASON'],
    holds.map((hold) => {
      const reason = hold.confidential ? `(confidential) ${hold.reason}` : hold.reason;
      return [hold.id, hold.createdAt.slice(0, 'yyyy-mm-dd'.length), hold.createdBy, coverOf(hold), reason];
    }),
  );
}

async function release(id: string, { tenant, json, dryRun, yes }: TenantOptions & ConsentOptions): Promise<void> {
  const api = await connectToTenant(tenant);
  const hold = (await api.call('GET /holds')).holds.find((each) => each.id === id);
  if (!hold) throw new Error(`${api.name} has no hold ${id}. "tallystick hold list" names those in force.`);
  if (dryRun || !yes) {
    const progress = new Progress('Counting what is held');
    const request = { body: { dryRun: true }, onProgress: progress.ofTotal };
    const { held } = await progress.during(api.long('POST /purges', request));
    const findings = [
      `The hold covers ${coverOf(hold)} in ${api.name}. Its reason: ${hold.reason}`,
      held > 0
        ? `Holds keep ${countOf(held, 'entry', 'entries')} past retention. The next purge deletes any that no other hold covers.`
        : 'No entry is past retention and held, so the next purge deletes none on this account.',
    ];
    if (dryRun) return json ? printJson({ dryRun, hold, held }) : print(...findings);
    if (held > 0) await confirm(findings, 'Release the hold?');
  }
  await api.call('DELETE /holds/{id}', { params: { id } });
  if (json) printJson({ released: hold });
  else print(`Released the hold ${id}, on ${coverOf(hold)} in ${api.name}.`);
}

export function addHoldCommands(program: Command): void {
  const hold = program.command('hold').description('legal holds, which block purge and erasure');

  tenantCommand(hold, 'place', 'place a hold, and print its id')
    .requiredOption('--reason <text>', 'why')
    .option('--confidential', 'keep its reason and whom it names from viewer tokens')
    .optionsGroup('What it covers (default: the whole tenant):')
    .option('--actor <id>', "the actor's id", single)
    .option('--target <id>', 'the id of any of the targets', single)
    .option('--action <action>', "exact, or a prefix as 'auth.*'", single)
    .option('--from <time>', 'the earliest time at which it occurred', single)
    .option('--to <time>', 'the first time that is left out', single)
    .action(place);

  tenantCommand(hold, 'list', 'list the holds in force').action(list);

  withConsent(tenantCommand(hold, 'release <id>', 'release a hold, asking first if held entries are due')).action(
    release,
  );
}
