import { useState } from 'preact/hooks';
import { useAction } from '../state/use-action.js';
import { useWorkspace } from '../state/workspace.js';
import { Button } from '../ui/button.js';
import { Failure, Notice, type Position, Progress } from '../ui/feedback.js';
import { FileField } from '../ui/files.js';
import { Card } from '../ui/layout.js';
import { PrintedReport, type Run } from './printed-report.js';
import { Problems } from './problems.js';
import { readCheckpoint } from './saved-files.js';
import { describeReport, VERDICTS } from './verdicts.js';

function Result({ run }: { run: Run }) {
  const { tone, headline } = VERDICTS[run.report.verdict];
  return (
    <>
      <Notice tone={tone} title={headline}>
        {describeReport(run.report, run.saved !== undefined).join(' ')}
      </Notice>
      <Problems report={run.report} linked />
      <PrintedReport run={run} />
    </>
  );
}

export function VerifyLog() {
  const { log, refreshStatus } = useWorkspace();
  const [saved, setSaved] = useState<File>();
  const [position, setPosition] = useState<Position>();
  const [run, setRun] = useState<Run>();
  const action = useAction();

  const verify = async (signal: AbortSignal) => {
    setRun(undefined);
    setPosition(undefined);
    const request = { checkpoint: saved && (await readCheckpoint(saved)) };
    // A log that cannot be signed is the one that most needs verifying.
    const checkpoint = await log.checkpoint({ signal }).catch(() => undefined);
    const report = await log.verify(request, { signal, onProgress: (done, total) => setPosition({ done, total }) });
    setRun({ report, checkpoint, saved: saved?.name });
    refreshStatus();
  };
  return (
    <Card title="Verify the log" about="The service reads every entry, and checks each hash, link and signature.">
      <FileField
        label="Saved checkpoint"
        hint="Optional. Also proves that nothing was rolled back since you saved it."
        file={saved}
        onChange={setSaved}
      />
      <div class="row">
        <Button kind="primary" icon="shield" busy={action.busy} onClick={() => action.run(verify)}>
          Verify now
        </Button>
        {action.busy && <Button onClick={action.cancel}>Stop</Button>}
        {run && (
          <Button icon="print" onClick={() => print()}>
            Print report
          </Button>
        )}
      </div>
      {action.busy && <Progress label="Verifying" at={position} />}
      <Failure error={action.error} />
      {run && <Result run={run} />}
    </Card>
  );
}
