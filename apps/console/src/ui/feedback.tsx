import type { ComponentChildren } from 'preact';
import { ApiError, ConnectionError } from '#client/http';
import type { Loaded } from '../state/use-load.js';
import { formatCount } from '../text/format.js';
import { Icon, type IconName } from './icon.js';

export type Tone = 'good' | 'bad' | 'caution' | 'neutral';

const TONE_ICONS: Record<Tone, IconName> = { good: 'check', bad: 'warning', caution: 'question', neutral: 'info' };

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Notice(props: { tone: Tone; title?: string; children?: ComponentChildren }) {
  return (
    <div class={`notice ${props.tone}`} role={props.tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={TONE_ICONS[props.tone]} />
      <div>
        {props.title && <strong>{props.title}</strong>}
        {props.children}
      </div>
    </div>
  );
}

/** The API names `rules.0.keep` where the page shows rule 1. */
function inPageTerms(detail: string): string {
  return detail.replace(
    /^(?:policy\.)?rules\.(\d+)(\.)?/,
    (_, index: string, dot?: string) => `Rule ${Number(index) + 1}${dot ? ', ' : ''}`,
  );
}

export function explain(error: unknown): string {
  if (error instanceof ConnectionError) return 'The service cannot be reached.';
  if (error instanceof ApiError) return inPageTerms(error.message);
  return error instanceof Error ? error.message : 'Something went wrong.';
}

/** Shows nothing without an error. */
export function Failure({ error, retry }: { error: unknown; retry?: () => void }) {
  if (error === undefined) return null;
  return (
    <Notice tone="bad">
      {explain(error)}{' '}
      {retry && (
        <button type="button" class="link" onClick={retry}>
          Try again
        </button>
      )}
    </Notice>
  );
}

export function Loading({ label = 'Loading…' }: { label?: string }) {
  return (
    <p class="loading" role="status">
      {label}
    </p>
  );
}

export function Empty(props: { icon: IconName; title: string; children: ComponentChildren }) {
  return (
    <div class="empty">
      <Icon name={props.icon} />
      <strong>{props.title}</strong>
      <p>{props.children}</p>
    </div>
  );
}

/** The loading and error states of something loaded, and then its content. */
export function Await<T>(props: { loaded: Loaded<T>; label?: string; children: (data: T) => ComponentChildren }) {
  const { data, error, reload } = props.loaded;
  return (
    <>
      <Failure error={error} retry={reload} />
      {data === undefined ? error === undefined && <Loading label={props.label} /> : props.children(data)}
    </>
  );
}

export interface Position {
  done: number;
  total: number;
}

export function Progress({ label, at }: { label: string; at: Position | undefined }) {
  return (
    <label class="progress">
      <span>
        {label}
        {at ? `: ${formatCount(at.done)} of ${formatCount(at.total)} entries` : '…'}
      </span>
      {at ? <progress key="known" value={at.done} max={at.total} /> : <progress key="unknown" />}
    </label>
  );
}
