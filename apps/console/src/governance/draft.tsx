import { useState } from 'preact/hooks';
import { Button } from '../ui/button.js';

/** A policy as it is being edited, beside the one in force. */
export function useDraft<Draft>(initial: Draft) {
  const [inForce, setInForce] = useState(initial);
  const [value, set] = useState(initial);
  return {
    value,
    isChanged: JSON.stringify(value) !== JSON.stringify(inForce),
    change: (members: Partial<Draft>) => set((last) => ({ ...last, ...members })),
    discard: () => set(inForce),
    markSaved: () => setInForce(value),
  };
}

export function SaveBar({ draft, busy }: { draft: { isChanged: boolean; discard: () => void }; busy: boolean }) {
  return (
    <div class="row save">
      <Button kind="primary" disabled={!draft.isChanged} busy={busy}>
        Save policy
      </Button>
      {draft.isChanged && <Button onClick={draft.discard}>Discard changes</Button>}
      <p class="muted" role="status">
        {draft.isChanged ? 'Not saved yet.' : 'This policy is in force.'}
      </p>
    </div>
  );
}
