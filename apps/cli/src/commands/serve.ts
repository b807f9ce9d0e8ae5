import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import type { Settings, Welcome } from '#server';
import { numberFrom } from '../support/options.js';
import { tell } from '../support/terminal.js';
import { tuneV8ForServing } from '../support/tune-v8.js';
import { addDoctorCommand } from './doctor.js';
import { addMigrateCommand } from './migrate.js';
import { addPostgresCommand } from './postgres.js';

function greet(url: string, { tenant, writerToken, consoleLink }: Welcome, settings: Settings): void {
  const event = JSON.stringify({ action: 'document.shared', actor: 'u_17', targets: ['doc_4'] });
  tell(
    'This is the first start. Record an event:',
    '',
    `  curl ${url}/v1/tenants/${tenant}/entries -H 'Authorization: Bearer ${writerToken}' -H 'Content-Type: application/json' -d '${event}'`,
    '',
    'See it in the console:',
    '',
    `  ${url}${consoleLink}`,
    '',
    'That key and that link last a day. Make your own with "tallystick key create".',
    ...(settings.operatorToken ? [] : [`The operator token is in ${settings.operatorTokenFile}.`]),
    `Back up ${settings.keysFile}: the database cannot be used without it.`,
    '',
  );
}

async function serve({ host, port }: { host?: string; port?: number }): Promise<void> {
  // The listeners stay, since npm passes on a Ctrl-C that the terminal has already delivered.
  const askedToStop = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  tuneV8ForServing();
  const { lowerOtherThreads, Settings, startService } = await import('#server');
  const settings = new Settings({
    ...process.env,
    HOST: host ?? process.env.HOST,
    PORT: port?.toString() ?? process.env.PORT,
  });
  const service = await startService(settings);
  lowerOtherThreads();
  if (service.welcome || process.stderr.isTTY) tell('', `Tallystick is running at ${service.url}`, '');
  if (service.welcome) greet(service.url, service.welcome, settings);
  await askedToStop;
  await service.stop();
}

function settingsHelp(): string {
  const page = fileURLToPath(new URL('docs/configuration.md', import.meta.resolve('tallystick/package.json')));
  return `
Every other setting is an environment variable, and none is required:
  DATABASE_URL               Postgres (default: an embedded one)
  TALLYSTICK_DATA_DIR        where the keys file and the embedded Postgres are
  TALLYSTICK_OPERATOR_TOKEN  the token that may do everything

All are listed in ${page}
"tallystick doctor" checks them.`;
}

export function addServiceCommands(program: Command): void {
  program
    .command('serve')
    .description('migrate the database, then run the service')
    .option('--host <address>', 'the address to listen on (default: HOST, or 127.0.0.1)')
    .option('--port <number>', 'the port, or 0 for any (default: PORT, or 8080)', numberFrom(0, 65535))
    .addHelpText('after', settingsHelp)
    .action(serve);
  addMigrateCommand(program);
  addDoctorCommand(program);
  addPostgresCommand(program);
}
