import { useState } from 'preact/hooks';
import type { FilterValues } from '../api/types.js';
import { filterIn } from '../api/vocabulary.js';
import { navigate } from '../state/route.js';
import { useWorkspace } from '../state/workspace.js';
import { countEntries, localZone } from '../text/format.js';
import { Button } from '../ui/button.js';
import { Empty, Failure, Loading } from '../ui/feedback.js';
import { Checkbox } from '../ui/fields.js';
import { Page, Table } from '../ui/layout.js';
import { EntryRow } from './entry-row.js';
import { ExportDialog } from './export-dialog.js';
import { FilterForm } from './filter-form.js';
import { useEntries } from './use-entries.js';

const COLUMNS = ['Entry', 'Occurred', 'Actor', 'Action', 'Targets', 'Outcome', 'Message', 'Request'];

function NoEntries({ isFiltered }: { isFiltered: boolean }) {
  const { log } = useWorkspace();
  return isFiltered ? (
    <Empty icon="list" title="No entries match">
      Ids must match exactly. Try the text filter, or a wider time range.
    </Empty>
  ) : (
    <Empty icon="list" title="No events yet">
      They appear here as soon as a backend posts them to <code>{log.path}/entries</code>.
    </Empty>
  );
}

function Results({ filter, isLive }: { filter: FilterValues; isLive: boolean }) {
  const { listing, busy, error, more } = useEntries(filter, isLive);
  if (!listing) return error === undefined ? <Loading label="Searching…" /> : <Failure error={error} retry={more} />;
  const { entries, cursor, opened } = listing;
  return (
    <>
      {entries.length === 0 ? (
        <NoEntries isFiltered={Object.keys(filter).length > 0} />
      ) : (
        <Table label="Entries" class="entries" columns={COLUMNS}>
          {entries.map((entry) => (
            <EntryRow key={entry.seq} entry={entry} isNew={entry.seq > opened} />
          ))}
        </Table>
      )}
      <Failure error={error} />
      {entries.length > 0 && (
        <div class="row">
          {cursor !== null && (
            <Button onClick={more} busy={busy}>
              Show older entries
            </Button>
          )}
          <p class="muted">
            {cursor === null ? `${countEntries(entries.length)} in all` : `The newest ${countEntries(entries.length)}`}
          </p>
        </div>
      )}
    </>
  );
}

export function EventsScreen() {
  const { route, href } = useWorkspace();
  const filter = filterIn(route.parameters);
  const [isLive, setLive] = useState(true);
  const [isExporting, setExporting] = useState(false);
  const [repeats, setRepeats] = useState(0);
  const search = (next: FilterValues) =>
    href('events', next) === href('events', filter) ? setRepeats(repeats + 1) : navigate(href('events', next));

  const actions = (
    <>
      <Checkbox label="Live" checked={isLive} onChange={setLive} />
      <Button icon="download" onClick={() => setExporting(true)}>
        Export
      </Button>
    </>
  );
  return (
    <Page
      title="Events"
      about={`Last recorded first. Times are in ${localZone()}; point at one for UTC.`}
      actions={actions}
    >
      <FilterForm filter={filter} onSearch={search} />
      <Results key={`${repeats} ${JSON.stringify(filter)}`} filter={filter} isLive={isLive} />
      {isExporting && <ExportDialog filter={filter} onClose={() => setExporting(false)} />}
    </Page>
  );
}
