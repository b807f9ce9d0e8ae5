import { createPortal } from 'preact';
import type { SignedCheckpoint, VerifyReport } from '#client/http';
import { Brand } from '../shell/brand.js';
import { useWorkspace } from '../state/workspace.js';
import { countEntries, utcTime } from '../text/format.js';
import { clip, visible } from '../text/strangers.js';
import { Facts } from '../ui/layout.js';
import { Problems } from './problems.js';
import { describeReport, VERDICTS } from './verdicts.js';

export interface Run {
  report: VerifyReport;
  /** Signed just before the run, unless the log is too damaged to sign. */
  checkpoint: SignedCheckpoint | undefined;
  /** The name of the checkpoint file that it was checked against. */
  saved: string | undefined;
}

/** As many as leave the report on one page. */
const PRINTED_PROBLEMS = 6;

/** Not shown on screen. While it is rendered, printing the page prints this alone. */
export function PrintedReport({ run: { report, checkpoint, saved } }: { run: Run }) {
  const { log, me } = useWorkspace();
  const { headline, tone } = VERDICTS[report.verdict];
  return createPortal(
    <article class="printed">
      <header class="heading">
        <h1>Audit log verification report</h1>
        <Brand />
      </header>
      <section class={`finding ${tone}`}>
        <h2>{headline}</h2>
        <p>{describeReport(report, saved !== undefined).join(' ')}</p>
      </section>
      <Problems report={report} limit={PRINTED_PROBLEMS} />
      <Facts
        facts={[
          ['Tenant', log.name],
          ['Log', report.log],
          ['Size', countEntries(report.size)],
          ['Verified', `${utcTime(report.finishedAt)}, by the service at ${log.connection.url}`],
          ['Requested by', `${clip(visible(me.subject ?? me.name), 70)} (${me.role})`],
          ['Saved checkpoint', saved === undefined ? 'None given' : clip(visible(saved), 70)],
          [
            'Checkpoint',
            checkpoint ? `${countEntries(checkpoint.size)}, signed ${utcTime(checkpoint.issuedAt)}` : 'None was signed',
          ],
          ['Root', checkpoint && <span class="mono">{checkpoint.root}</span>],
          ['Signed statement', checkpoint && <span class="mono">{checkpoint.jws}</span>],
        ]}
      />
      <p class="muted">
        To check this without trusting the service, export a bundle and run{' '}
        <code>tallystick verify BUNDLE --keys KEYS --checkpoint FILE</code>.
      </p>
      <footer>
        <span>Reviewed by</span>
        <span>Date</span>
      </footer>
    </article>,
    document.body,
  );
}
