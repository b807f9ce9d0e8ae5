import { type Command, Option } from 'commander';
import type { NewApiKey } from '#client/http';
import { connectToService } from '../support/service.js';
import { print, printJson, printTable, tell } from '../support/terminal.js';

export function addKeyCommands(program: Command): void {
  const key = program.command('key').description('manage API keys');

  key
    .command('create')
    .description('create a key, and print its token this once')
    .requiredOption('--name <name>', 'what the key is for')
    .addOption(
      new Option('--role <role>', 'what it may do').choices(['writer', 'auditor', 'admin']).makeOptionMandatory(),
    )
    .option('--tenant <name>', "its tenant, or '*' for all", 'default')
    .option('--expires-at <time>', 'when it stops working')
    .option('--json', 'print JSON')
    .action(async ({ json, ...wanted }: NewApiKey & { json?: boolean }) => {
      const created = await (await connectToService()).createKey(wanted);
      if (json) return printJson(created);
      tell(`Created the ${created.role} key ${created.id} for ${created.tenant}. Its token will not be shown again:`);
      print(created.token);
    });

  key
    .command('list')
    .description('list keys')
    .option('--tenant <name>', "one tenant's alone")
    .option('--json', 'print JSON')
    .action(async ({ tenant, json }: { tenant?: string; json?: boolean }) => {
      const keys = await (await connectToService()).keys(tenant);
      if (json) return printJson(keys);
      const rows = keys.map((each) => [each.id, each.tenant, each.role, each.status, each.expiresAt ?? '', each.name]);
      printTable(['ID', 'TENANT', 'ROLE', 'STATUS', 'EXPIRES', 'NAME'], rows);
    });

  key
    .command('expire <id>')
    .description("bring a key's expiry forward")
    .option('--at <time>', 'when it stops working (default: now)')
    .action(async (id: string, { at }: { at?: string }) => {
      const { expiresAt } = await (await connectToService()).expireKey(id, at ?? new Date().toISOString());
      print(`The key ${id} ${expiresAt ? `stops working at ${expiresAt}` : 'was revoked earlier'}.`);
    });

  key
    .command('revoke <id>')
    .description('revoke a key and its viewer tokens')
    .action(async (id: string) => {
      await (await connectToService()).revokeKey(id);
      print(`Revoked the key ${id}.`);
    });
}
