import type { ComponentChildren } from 'preact';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { Notice } from './feedback.js';
import { Secret } from './values.js';

interface ShownOnceProps {
  title: string;
  secret: string;
  onClose: () => void;
  children: ComponentChildren;
}

export function ShownOnce({ title, secret, onClose, children }: ShownOnceProps) {
  return (
    <Dialog title={title} onClose={onClose}>
      <Secret label="Secret" value={secret} />
      <Notice tone="neutral" title="It is shown this once">
        {children}
      </Notice>
      <div class="row end">
        <Button kind="primary" onClick={onClose}>
          I have saved it
        </Button>
      </div>
    </Dialog>
  );
}
