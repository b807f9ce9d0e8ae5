import { useEffect, useMemo, useState } from 'preact/hooks';

export interface Loaded<T> {
  /** Never that of earlier inputs. It stays while it is read again, and if that fails. */
  data: T | undefined;
  error: unknown;
  reload: () => void;
}

interface Timing {
  /** Waits this long first, for inputs that are being typed. */
  delayMs?: number;
  /** Loads again this long after each answer, while the tab is visible. */
  repeatMs?: number;
}

/** Loads something for `inputs`, and abandons it when they change. */
export function useLoad<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
  { delayMs = 0, repeatMs }: Timing = {},
): Loaded<T> {
  const subject = useMemo(() => ({}), inputs);
  const [round, setRound] = useState(0);
  const [result, setResult] = useState<{ subject?: object; data?: T; error?: unknown }>({});

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const attempt = async () => {
      try {
        const data = await load(signal);
        if (!signal.aborted) setResult({ subject, data });
      } catch (error) {
        if (!signal.aborted) setResult((last) => ({ ...(last.subject === subject && last), subject, error }));
      }
      repeat();
    };
    const repeat = () => {
      if (repeatMs === undefined || signal.aborted) return;
      timer = setTimeout(() => (document.hidden ? repeat() : void attempt()), repeatMs);
    };
    let timer = setTimeout(() => void attempt(), delayMs);
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [subject, round]);

  const { data, error } = result.subject === subject ? result : {};
  return { data, error, reload: () => setRound((last) => last + 1) };
}
