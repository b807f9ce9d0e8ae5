import { useState } from 'preact/hooks';
import type { ApiKey, Role } from '#contract';
import { isPerson } from '../state/session.js';
import { useFields } from '../state/use-fields.js';
import { useWorkspace } from '../state/workspace.js';
import { visible } from '../text/strangers.js';
import { FormDialog } from '../ui/dialog.js';
import { Notice } from '../ui/feedback.js';
import { Choices, SelectField, TextField, TimeField } from '../ui/fields.js';

const ROLES: [Role, string, string][] = [
  ['writer', 'Writer', 'Records events, and cannot read them.'],
  ['auditor', 'Auditor', 'Searches, verifies and exports.'],
  ['admin', 'Admin', 'Does both, and sets policies, holds, erasures and keys.'],
];

export function NewKey({ onCreated, onClose }: { onCreated: (token: string) => void; onClose: () => void }) {
  const { service, log, me } = useWorkspace();
  const { text, bind } = useFields({ name: '', role: 'writer', tenant: log.name, expiresAt: '' });
  const create = async () => {
    const { token } = await service.call('POST /v1/keys', {
      body: {
        name: text('name'),
        role: text('role') as Role,
        tenant: text('tenant'),
        expiresAt: text('expiresAt') || undefined,
      },
    });
    onCreated(token);
  };
  return (
    <FormDialog title="Create a key" submit="Create key" onSubmit={create} onClose={onClose}>
      <TextField label="Name" required hint="The log names the key by this, in all that it does." {...bind('name')} />
      <Choices label="Role" options={ROLES} {...bind('role')} />
      {me.tenant === '*' && (
        <SelectField
          label="Reaches"
          options={[
            [log.name, log.name],
            ['*', 'All tenants'],
          ]}
          {...bind('tenant')}
        />
      )}
      <TimeField
        label="Expires"
        hint={`Optional. It ${isPerson(me) ? 'goes on working after you sign out' : 'never outlives the key that you signed in with'}.`}
        {...bind('expiresAt')}
      />
    </FormDialog>
  );
}

export function RetireKey({
  apiKey,
  onRetired,
  onClose,
}: {
  apiKey: ApiKey;
  onRetired: () => void;
  onClose: () => void;
}) {
  const { service, me } = useWorkspace();
  const [at, setAt] = useState('');
  const params = { id: apiKey.id };
  const retire = () =>
    (at
      ? service.call('PATCH /v1/keys/{id}', { params, body: { expiresAt: at } })
      : service.call('DELETE /v1/keys/{id}', { params })
    ).then(onRetired);
  return (
    <FormDialog
      title="Revoke this key?"
      submit={at ? 'Set expiry' : 'Revoke now'}
      danger
      onSubmit={retire}
      onClose={onClose}
    >
      <p>
        <strong>{visible(apiKey.name)}</strong> stops working, and so do the viewer links made with it. This cannot be
        undone.
      </p>
      {apiKey.id === me.id && <Notice tone="caution">You are signed in with this key.</Notice>}
      <TimeField
        label="Or let it work until"
        hint="Optional. Gives its users time to change to a new key."
        value={at}
        onChange={setAt}
      />
    </FormDialog>
  );
}
