import { ServiceError } from '../../platform/pure.js';

type Work = Record<'targets' | 'bytes' | 'steps', number>;

const LIMITS = [
  { of: 'targets', most: 100_000, excess: 'more than 100,000 targets' },
  { of: 'bytes', most: 20 * 2 ** 20, excess: 'more than 20 MiB to store, once redacted' },
  { of: 'steps', most: 400_000_000, excess: "more than 400 million steps of the policy's patterns and hashes" },
] as const;

const NO_WORK: Work = { targets: 0, bytes: 0, steps: 0 };

/** About a fifth of a second. */
const STRETCH_STEPS = 4_000_000;

function tooMuchWork(reason: string): ServiceError {
  const message = `${reason}: send it in several requests`;
  return new ServiceError('too_large', `The body ${message}.`, { errors: [{ path: '', message }] });
}

/**
 * Counts a batch's work against its limits. Reaching one can take many seconds, so a batch is also refused once two
 * stretches running have a pace that would take it there. One would not do, as it may be a single odd event.
 */
export class BatchWork {
  private readonly done = { ...NO_WORK };
  private events = 0;
  /** What had been done when the stretch under way began. */
  private start = NO_WORK;
  private wasTooCostly = false;

  /** `leftAtStart` is the number of characters in the body. */
  constructor(private leftAtStart: number) {}

  /**
   * Adds an event that `left` characters of the body follow. Throws `too_large`, but never for the first, so that halving
   * a batch always ends in success.
   */
  add(event: Work, left: number): void {
    const { done, start } = this;
    done.targets += event.targets;
    done.bytes += event.bytes;
    done.steps += event.steps;
    const passed = ++this.events > 1 && LIMITS.find(({ of, most }) => done[of] > most);
    if (passed) throw tooMuchWork(`comes to ${passed.excess}`);
    if (done.steps - start.steps < STRETCH_STEPS) return;

    const stretchesLeft = left / (this.leftAtStart - left);
    const foreseen = LIMITS.find(({ of, most }) => done[of] + stretchesLeft * (done[of] - start[of]) > most);
    if (foreseen && this.wasTooCostly) throw tooMuchWork(`would at its pace come to ${foreseen.excess}`);
    this.start = { ...done };
    this.leftAtStart = left;
    this.wasTooCostly = foreseen !== undefined;
  }
}
