import { useState } from 'preact/hooks';
import { isPerson } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useFields } from '../state/use-fields.js';
import { useFilterDraft } from '../state/use-filter-draft.js';
import { useWorkspace } from '../state/workspace.js';
import { Button } from '../ui/button.js';
import { Failure } from '../ui/feedback.js';
import { Form, type Options, SelectField, TextField } from '../ui/fields.js';
import { FilterEditor } from '../ui/filter-editor.js';
import { Page } from '../ui/layout.js';
import { ShownOnce } from '../ui/shown-once.js';
import { Time } from '../ui/values.js';

const LIVES: Options = [
  ['900', '15 minutes'],
  ['3600', '1 hour'],
  ['28800', '8 hours'],
  ['86400', '24 hours'],
];

export function SharingScreen() {
  const { log, me } = useWorkspace();
  const { text, bind } = useFields({ subject: '', life: '3600' });
  const narrowing = useFilterDraft();
  const [link, setLink] = useState<{ url: string; expiresAt: string; isNarrowed: boolean }>();
  const action = useAction();
  const create = async () => {
    const { filter } = narrowing;
    const isNarrowed = Object.keys(filter).length > 0;
    const issued = await log.call('POST /viewer-tokens', {
      body: { ttlSeconds: Number(text('life')), subject: text('subject'), filter: isNarrowed ? filter : undefined },
    });
    setLink({ url: log.connection.url + issued.link, expiresAt: issued.expiresAt, isNarrowed });
  };
  return (
    <Page
      title="Viewer links"
      about="Let someone search, verify and export this log for a while, without giving them a key."
    >
      <Form class="card limited" onSubmit={() => action.run(create)}>
        <TextField
          label="For whom"
          required
          hint="The log records what they look at under this name."
          {...bind('subject')}
        />
        <SelectField
          label="Lasts"
          options={LIVES}
          hint={`It ends sooner if your own ${isPerson(me) ? 'session does, as when you sign out' : 'key does'}.`}
          {...bind('life')}
        />
        <p class="muted">
          It shows only the entries that match all you fill in below. Fill in nothing to share the whole log.
        </p>
        <FilterEditor draft={narrowing} usual={['actor', 'target', 'action', 'tag', 'from', 'to']} />
        <Failure error={action.error} />
        <div class="row">
          <Button kind="primary" busy={action.busy}>
            Create link
          </Button>
        </div>
      </Form>
      {link && (
        <ShownOnce title="Your viewer link" secret={link.url} onClose={() => setLink(undefined)}>
          Anyone who has it can read {link.isNarrowed ? 'the matching entries' : 'this log'} until{' '}
          <Time at={link.expiresAt} />.
        </ShownOnce>
      )}
    </Page>
  );
}
