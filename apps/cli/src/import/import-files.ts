import { type ReadOptions, readOptions, type Rejected } from '#importers';
import { Progress } from '../support/progress.js';
import { connectToService } from '../support/service.js';
import { EXIT, messageOf, print, printJson, tell } from '../support/terminal.js';
import { AppendRoute } from './append-route.js';
import type { ImportFlags } from './flags.js';
import { findInputs, type Input } from './inputs.js';
import { counted, interject, Notices, tellRejected } from './messages.js';
import { RejectsFile } from './rejects-file.js';
import { type Outcomes, Uploader } from './uploader.js';

const MAX_TOLD = 100;
const DIFFERS = 'is in the log from an earlier import that read it differently, and was not added again';

/** What became of the records of one run. */
class Tally implements Outcomes {
  readonly counts = { imported: 0, duplicates: 0, differing: 0, skipped: 0, rejected: 0 };

  constructor(readonly rejects: RejectsFile) {}

  recorded(isDuplicate: boolean): void {
    this.counts[isDuplicate ? 'duplicates' : 'imported']++;
  }

  differs({ input, line }: { input: string; line: number }): void {
    if (++this.counts.differing === 1) tellRejected(input, { line, reason: DIFFERS });
  }

  refused({ input, ...record }: Omit<Rejected, 'kind' | 'reason'> & { input: string }, reason: string): void {
    this.rejects.add(input, { ...record, reason });
    if (++this.counts.rejected <= MAX_TOLD) tellRejected(input, { line: record.line, reason });
    else if (this.counts.rejected === MAX_TOLD + 1)
      interject('Further bad records are listed in the rejects file alone.');
  }

  describe(tenant: string): string[] {
    const { imported, duplicates, differing, skipped, rejected } = this.counts;
    const line = (count: number, fate: string) => (count > 0 ? [`${counted(count, 'record')} ${fate}.`] : []);
    return [
      `Imported ${counted(imported, 'event')} into ${tenant}.`,
      ...line(duplicates, 'already in the log'),
      ...line(differing, 'already in the log, but read differently then: with other options, or by another release'),
      ...line(skipped, 'skipped'),
      ...line(rejected, `rejected, and kept unredacted in ${this.rejects.path ?? ''}`),
    ];
  }
}

async function send(inputs: Input[], options: ReadOptions, uploader: Uploader, tally: Tally, progress: Progress) {
  const notices = new Notices();
  const size = inputs.reduce((sum, input) => sum + (input.size ?? NaN), 0);
  let [records, bytesBefore] = [0, 0];
  for (const input of inputs) {
    for await (const reading of input.read(options, notices.about(input.name))) {
      if (reading.kind === 'event') await uploader.add({ ...reading, input: input.name });
      else if (reading.kind === 'rejected') tally.refused({ ...reading, input: input.name }, reading.reason);
      else tally.counts.skipped++;
      if (++records % 100 !== 0) continue;
      const percent = Math.min(100, Math.floor((100 * (bytesBefore + input.bytesRead)) / size));
      progress.show(`${counted(records, 'record')}${size > 0 ? ` (${percent}%)` : ''}`);
    }
    bytesBefore += input.bytesRead;
  }
  await uploader.finish();
}

/** Returns the exit code. The counts are printed even if the work stops half way. */
export async function importFiles(paths: string[], flags: ImportFlags): Promise<number> {
  const { tenant } = flags;
  if (tenant === undefined) throw new Error('Name the log to import into with --tenant.');
  const options = readOptions(flags);
  const inputs = await findInputs(paths);
  const tally = new Tally(new RejectsFile(flags.rejects, inputs));
  const route = new AppendRoute((await connectToService()).tenant(tenant), flags.retryFor * 1000);
  await route.check();

  const progress = new Progress(`Importing into ${tenant}`);
  let complete = false;
  try {
    await progress.during(send(inputs, options, new Uploader(route, tally), tally, progress));
    complete = !inputs.some(({ failed }) => failed);
  } catch (error) {
    tell(`tallystick: ${messageOf(error)}`, 'The import stopped. Run it again to finish: nothing is added twice.');
  } finally {
    tally.rejects.close();
  }

  if (flags.json) printJson({ complete, ...tally.counts, rejectsFile: tally.rejects.path });
  else print(...tally.describe(tenant));
  if (!complete) return EXIT.couldNotRun;
  return tally.counts.rejected + tally.counts.differing > 0 ? EXIT.failed : EXIT.ok;
}
