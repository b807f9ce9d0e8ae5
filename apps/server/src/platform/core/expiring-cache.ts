const MAX_ENTRIES = 10_000;
/** A value that is recalled in this last part of its life is looked up again, so that steady use never waits. */
const RENEWED_IN = 1 / 4;

interface Lookup<Value> {
  expires: number;
  value: Promise<Value | undefined>;
  found: Value | undefined;
  /** The lookup that takes its place, if that finds something in time. */
  next?: Lookup<Value>;
}

/**
 * Remembers lookups that found something. A value's life counts from when its lookup began, on a clock that never
 * steps back, so `lifeMs` after a change is committed no caller gets the old value.
 */
export class ExpiringCache<Value> {
  private readonly entries = new Map<string, Lookup<Value>>();

  constructor(
    private readonly lifeMs: number,
    private readonly lookUp: (key: string) => Promise<Value | undefined>,
  ) {}

  get(key: string): Promise<Value | undefined> {
    const living = this.living(key);
    if (living) return living.value;

    if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
    const lookup = this.begin(key);
    this.entries.set(key, lookup);
    return lookup.value;
  }

  /** What `get` would give, if that is already known. */
  recall(key: string): Value | undefined {
    const living = this.living(key);
    if (living?.found !== undefined && living.expires - performance.now() < RENEWED_IN * this.lifeMs)
      living.next ??= this.begin(key);
    return living?.found;
  }

  /** Where `stale` is given, a lookup that has taken its place stays. */
  forget(key: string, stale?: Value): void {
    if (stale === undefined || this.entries.get(key)?.found === stale) this.entries.delete(key);
  }

  private living(key: string): Lookup<Value> | undefined {
    const known = this.entries.get(key);
    return known && known.expires > performance.now() ? known : undefined;
  }

  private begin(key: string): Lookup<Value> {
    const lookup: Lookup<Value> = {
      expires: performance.now() + this.lifeMs,
      value: this.lookUp(key),
      found: undefined,
    };
    const settle = (found?: Value) => {
      const known = this.entries.get(key);
      lookup.found = found;
      if (found === undefined && known === lookup) this.entries.delete(key);
      else if (found !== undefined && known?.next === lookup) this.entries.set(key, lookup);
    };
    lookup.value.then(settle, () => settle());
    return lookup;
  }
}
