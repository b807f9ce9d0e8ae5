import { ServiceError } from '../../platform/pure.js';

type Work = Record<'characters' | 'targets' | 'bytes' | 'steps', number>;

const LIMITS = [
  { of: 'targets', most: 100_000, excess: 'more than 100,000 targets' },
  { of: 'bytes', most: 20 * 2 ** 20, excess: 'more than 20 MiB to store, once redacted' },
  { of: 'steps', most: 400_000_000, excess: "more than 400 million steps of the policy's patterns and hashes" },
] as const;

const NO_WORK: Work = { characters: 0, targets: 0, bytes: 0, steps: 0 };

/** About a third of a second. */
const STRETCH_STEPS = 10_000_000;

function tooMuchWork(reason: string): ServiceError {
  const message = `${reason}: send it in several requests`;
  return new ServiceError('too_large', `The body ${message}.`, { errors: [{ path: '', message }] });
}

/**
 * Counts a batch's work against its limits. Reaching one can take many seconds, so a batch is also refused once its
 * pace would take it there at the end of two stretches running. One would not do, as it may be a single odd event.
 */
export class BatchWork {
  private readonly done = { ...NO_WORK };
  private events = 0;
  /** What had been done when the stretch under way began. */
  private start = NO_WORK;
  /** The same for the second. The first says little, since it need not have its share of what stands between events. */
  private secondStart: Work | undefined;
  private wasTooCostly = false;

  /**
   * Adds an event that `left` characters of the body follow. Throws `too_large`, but never for the
   * first, so that halving a batch always ends in success.
   */
  add(event: Work, left: number): void {
    const { done } = this;
    done.characters += event.characters;
    done.targets += event.targets;
    done.bytes += event.bytes;
    done.steps += event.steps;
    const passed = ++this.events > 1 && LIMITS.find(({ of, most }) => done[of] > most);
    if (passed) throw tooMuchWork(`comes to ${passed.excess}`);
    if (done.steps - this.start.steps < STRETCH_STEPS) return;

    const foreseen = this.foresee(this.start, left) ?? this.foresee(this.secondStart ?? NO_WORK, left);
    if (foreseen && this.wasTooCostly) throw tooMuchWork(`would at its pace come to ${foreseen}`);
    this.start = { ...done };
    this.secondStart ??= this.start;
    this.wasTooCostly = foreseen !== undefined;
  }

  /** The excess that the body comes to, if the rest of it goes at the pace that it has had since `then`. */
  private foresee(then: Work, left: number): string | undefined {
    const { done } = this;
    const times = left / (done.characters - then.characters);
    return LIMITS.find(({ of, most }) => done[of] + times * (done[of] - then[of]) > most)?.excess;
  }
}
