import { overloaded } from './errors.js';
import type { Sharer } from './fair-slots.js';

/** What one request holds. */
export interface Holding {
  /** Throws `overloaded`, and then holds what it did before. */
  growTo(bytes: number): void;
  release(): void;
}

/** A tenant that holds no more than this part of the room may draw on a reserve, which is half as large as the room. */
const SMALL_PART = 1 / 32;

/**
 * Memory shared out by tenant, by the rule of `FairSlots`: a request may grow only while it leaves as much free as its
 * tenant's other requests hold. Nothing waits here, since whatever waited would hold memory too.
 */
export class FairRoom {
  private readonly held = new Map<number, number>();
  private total = 0;

  constructor(private readonly capacity: number) {}

  open({ id }: Sharer): Holding {
    let own = 0;
    const resize = (bytes: number) => {
      const held = (this.held.get(id) ?? 0) + bytes - own;
      if (held === 0) this.held.delete(id);
      else this.held.set(id, held);
      this.total += bytes - own;
      own = bytes;
    };
    return {
      growTo: (bytes) => {
        if (bytes <= own) return;
        if (!this.admits(bytes, (this.held.get(id) ?? 0) - own, this.total - own)) throw overloaded();
        resize(bytes);
      },
      release: () => resize(0),
    };
  }

  private admits(bytes: number, tenantsOthers: number, allOthers: number): boolean {
    const { capacity } = this;
    const free = capacity - allOthers - bytes;
    const isSmall = tenantsOthers + bytes <= capacity * SMALL_PART;
    // A request that is nearly alone is always taken, or one that is larger than the room would be sent again for ever.
    return allOthers <= capacity * SMALL_PART || free >= (isSmall ? -capacity / 2 : tenantsOthers);
  }
}
