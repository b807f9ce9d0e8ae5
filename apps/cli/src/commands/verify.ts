import type { Command } from 'commander';
import { type BundleReport, describeBundle, VERDICT_HEADLINES } from '#ledger';
import { readCheckpoint, readJwks } from '../support/files.js';
import { repeatable, wholeNumber } from '../support/options.js';
import { connectToService } from '../support/service.js';
import { EXIT, messageOf, print, printJson } from '../support/terminal.js';
import { verifyFile } from '../verify/verify-file.js';
import { describeTenant, verifyTenant } from '../verify/verify-tenant.js';

interface VerifyOptions {
  tenant?: string;
  keys?: string;
  checkpoint?: string[];
  state?: string;
  from?: number;
  to?: number;
  json?: boolean;
}

type Report = Pick<BundleReport, 'verdict' | 'problems' | 'moreProblems'>;

const EXIT_CODES = { intact: EXIT.ok, not_intact: EXIT.failed, could_not_check: EXIT.couldNotRun };

async function check(file: string | undefined, options: VerifyOptions): Promise<[Report, string[]]> {
  const { tenant, state: statePath, from, to } = options;
  if ((file === undefined) === (tenant === undefined)) throw new Error('Name either a bundle file or --tenant.');
  const keys = options.keys === undefined ? undefined : await readJwks(options.keys);
  const checkpoints = await Promise.all((options.checkpoint ?? []).map(readCheckpoint));

  if (tenant !== undefined) {
    const report = await verifyTenant(await connectToService(), { tenant, keys, checkpoints, statePath, from, to });
    return [report, describeTenant(tenant, report)];
  }
  if ((statePath ?? from ?? to) !== undefined) throw new Error('--state, --from and --to go with --tenant.');
  if (!keys)
    throw new Error('Name the public keys to trust with --keys. The service gives its own at /.well-known/jwks.json.');
  const report = await verifyFile(file as string, keys, checkpoints);
  return [report, describeBundle(report)];
}

async function verify(file: string | undefined, options: VerifyOptions): Promise<void> {
  const [report, sentences] = await check(file, options).catch((error: unknown) => {
    if (options.json) printJson({ ok: false, verdict: 'could_not_check', problems: [], error: messageOf(error) });
    throw error;
  });
  process.exitCode = EXIT_CODES[report.verdict];
  if (options.json) return printJson(report);
  print(VERDICT_HEADLINES[report.verdict], '');
  if (report.problems.length > 0) {
    print(
      ...report.problems.map(({ message }) => `  - ${message}`),
      ...(report.moreProblems ? ['  - There are more.'] : []),
      '',
    );
  }
  print(...sentences);
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description("check a bundle with no server, or a tenant's log against the service")
    .argument('[file]', 'a bundle, which may end in .gz, or - for standard input')
    .option('--keys <jwks>', 'the public keys to trust')
    .option('--checkpoint <file>', 'a checkpoint saved earlier; may be repeated', repeatable(String))
    .option('--tenant <name>', 'check this log against the service')
    .option('--state <file>', 'keep the last checkpoint and keys here, and prove next time that the log only grew')
    .option('--from <seq>', 'the first entry to check', wholeNumber)
    .option('--to <seq>', 'the last entry to check', wholeNumber)
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExit 0: intact. 1: not intact. 2: could not check.')
    .action(verify);
}
