const MAX_ENTRIES = 10_000;

/**
 * Remembers lookups that found something. A value's life counts from when its lookup began, on a clock that never
 * steps back, so `lifeMs` after a change is committed no caller gets the old value.
 */
export class ExpiringCache<Value> {
  private readonly entries = new Map<string, { expires: number; value: Promise<Value | undefined> }>();

  constructor(
    private readonly lifeMs: number,
    private readonly lookUp: (key: string) => Promise<Value | undefined>,
  ) {}

  get(key: string): Promise<Value | undefined> {
    const now = performance.now();
    const known = this.entries.get(key);
    if (known && known.expires > now) return known.value;

    if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
    const value = this.lookUp(key);
    this.entries.set(key, { expires: now + this.lifeMs, value });
    const forget = () => this.entries.get(key)?.value === value && this.entries.delete(key);
    value.then((found) => found === undefined && forget(), forget);
    return value;
  }

  clear(): void {
    this.entries.clear();
  }
}
