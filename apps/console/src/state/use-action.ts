import { useEffect, useRef, useState } from 'preact/hooks';

export interface Action {
  busy: boolean;
  error: unknown;
  /** Does nothing while earlier work is under way, so a double click acts once. */
  run: (work: (signal: AbortSignal) => Promise<unknown>) => void;
  /** Aborts the work's signal, as leaving the screen does. */
  cancel: () => void;
}

/** Work that the user asked for. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: unknown }>({ busy: false });
  const running = useRef<AbortController | undefined>(undefined);
  const cancel = () => running.current?.abort();
  useEffect(() => cancel, []);

  const run: Action['run'] = (work) => {
    if (running.current) return;
    const { signal } = (running.current = new AbortController());
    const finish = (error?: unknown) => {
      running.current = undefined;
      setState({ busy: false, error: signal.aborted ? undefined : error });
    };
    setState({ busy: true });
    work(signal).then(() => finish(), finish);
  };
  return { busy: state.busy, error: state.error, run, cancel };
}
