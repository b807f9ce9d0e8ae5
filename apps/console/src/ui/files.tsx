import { useState } from 'preact/hooks';
import { Button } from './button.js';
import { Icon } from './icon.js';

/** Has the browser save what a URL gives, and stays on the page. */
export function download(url: string, name = ''): void {
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
}

export function downloadJson(name: string, value: object): void {
  const url = URL.createObjectURL(new Blob([`${JSON.stringify(value, null, 2)}\n`], { type: 'application/json' }));
  download(url, name);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

interface FileFieldProps {
  label: string;
  hint: string;
  file: File | undefined;
  onChange: (file: File | undefined) => void;
  large?: boolean;
}

/** A file, chosen or dropped. */
export function FileField({ label, hint, file, onChange, large }: FileFieldProps) {
  const [isOver, setOver] = useState(false);
  return (
    <div
      class={`drop ${large ? 'large' : ''} ${isOver ? 'over' : ''}`}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        onChange(event.dataTransfer?.files[0] ?? file);
      }}
    >
      <label>
        <input
          class="unseen"
          type="file"
          onChange={({ currentTarget }) => {
            onChange(currentTarget.files?.[0] ?? file);
            // Or choosing the same file again would go unnoticed.
            currentTarget.value = '';
          }}
        />
        <Icon name="file" />
        <span>
          <strong>{label}</strong>
          <small>{file?.name ?? hint}</small>
        </span>
      </label>
      {file && <Button kind="quiet" icon="close" label={`Remove ${file.name}`} onClick={() => onChange(undefined)} />}
    </div>
  );
}
