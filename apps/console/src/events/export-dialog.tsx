import { useState } from 'preact/hooks';
import type { ExportChoices } from '#contract';
import type { HideablePart } from '#ledger';
import type { FilterValues } from '../api/types.js';
import { useFilterDraft } from '../state/use-filter-draft.js';
import { useWorkspace } from '../state/workspace.js';
import { FormDialog } from '../ui/dialog.js';
import { Notice } from '../ui/feedback.js';
import { Choices, PartsField } from '../ui/fields.js';
import { download, FileField } from '../ui/files.js';
import { FilterEditor } from '../ui/filter-editor.js';
import { FilterSummary } from '../ui/values.js';
import { claimedSize, readCheckpoint } from '../verify/saved-files.js';

const FORMATS: [string, string, string][] = [
  ['bundle', 'Bundle', 'Signed. An auditor can verify it without this service.'],
  ['csv', 'CSV', 'For a spreadsheet.'],
  ['ndjson', 'NDJSON', 'One entry a line, for other programs.'],
];

export function ExportDialog({ filter, onClose }: { filter: FilterValues; onClose: () => void }) {
  const { log, me, status } = useWorkspace();
  const draft = useFilterDraft(filter);
  const everything = me.narrowed ? 'All that this link shows.' : "The whole log, with the service's own records.";
  const [format, setFormat] = useState('bundle');
  const [withhold, setWithhold] = useState<HideablePart[]>([]);
  const [saved, setSaved] = useState<File>();
  const isBundle = format === 'bundle';
  const cannotSign = isBundle && status.damage !== null;

  const start = async () => {
    const pin = isBundle && saved ? [claimedSize(await readCheckpoint(saved))] : [];
    const ticket = await log.call('POST /export-tickets', {
      body: { ...draft.filter, format: format as ExportChoices['format'], withhold, pin },
    });
    download(log.connection.url + ticket.url);
  };
  return (
    <FormDialog title="Export" submit="Download" disabled={cannotSign} onSubmit={start} onClose={onClose}>
      <p>
        <FilterSummary filter={draft.filter} none={everything} />
      </p>
      <FilterEditor draft={draft} />
      <Choices label="Format" options={FORMATS} value={format} onChange={setFormat} />
      <PartsField
        label="Withhold"
        hint="These parts are left out of every entry. A bundle still verifies without them."
        parts={withhold}
        onChange={setWithhold}
      />
      {isBundle && (
        <FileField
          label="Saved checkpoint"
          hint="Optional. Makes sure that the bundle can be checked against it."
          file={saved}
          onChange={setSaved}
        />
      )}
      {cannotSign && <Notice tone="bad">A damaged log is not signed. CSV and NDJSON still work.</Notice>}
    </FormDialog>
  );
}
