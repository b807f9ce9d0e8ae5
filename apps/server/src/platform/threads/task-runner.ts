import { EventError } from '#events';
import { ServiceError } from '../core/errors.js';
import type { Failure, Order, Report, Task } from './task.js';

const TURN_MS = 2;
/** How many parts a task may make before the first of them is used. */
const PARTS_AHEAD = 2;
/** One event can have a fault in each of 80,000 tags. */
const MAX_ISSUES = 200;

interface Running {
  id: number;
  name: string;
  steps: Generator<object | undefined, object>;
  credit: number;
}

function toFailure(error: unknown): Failure {
  if (error instanceof EventError)
    return { type: 'event', code: error.code, issues: error.issues.slice(0, MAX_ISSUES) };
  if (!(error instanceof ServiceError)) return { type: 'other', error };
  return { type: 'service', code: error.code, message: error.message, evidence: error.evidence };
}

/**
 * A worker thread's side. Tenants take turns, and so do the kinds of task that one tenant has: a short one, which may
 * be holding a lock or a connection, never waits for all its batches. Of one kind, the oldest that can go on does.
 */
export class TaskRunner {
  /** By tenant, with the one that is next in turn first. */
  private readonly lines = new Map<number, Set<Running>>();
  private readonly running = new Map<number, { tenant: number; task: Running }>();
  private isScheduled = false;

  constructor(
    private readonly tasks: readonly Task<never, object>[],
    private readonly report: (report: Report) => void,
  ) {}

  take(order: Order): void {
    const { id } = order;
    if (order.kind === 'start') {
      const begin = this.tasks.find(({ name }) => name === order.task);
      if (!begin) return this.report({ id, failure: toFailure(new Error(`The thread has no task ${order.task}`)) });
      const task = { id, name: order.task, steps: begin(order.input as never), credit: PARTS_AHEAD };
      this.running.set(id, { tenant: order.tenant, task });
      this.lines.set(order.tenant, (this.lines.get(order.tenant) ?? new Set<Running>()).add(task));
    } else if (order.kind === 'stop') this.end(id);
    else {
      const found = this.running.get(id);
      if (found) found.task.credit++;
    }
    this.schedule();
  }

  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      if (this.giveTurn()) this.schedule();
    });
  }

  /** Returns whether anybody had work. */
  private giveTurn(): boolean {
    const until = performance.now() + TURN_MS;
    for (const [tenant, line] of this.lines) {
      let served: string | undefined;
      for (const task of line) {
        while (task.credit > 0 && line.has(task) && (served === undefined || performance.now() < until)) {
          this.step(task);
          served = task.name;
        }
      }
      if (served === undefined) continue;
      for (const task of [...line]) if (task.name === served && line.delete(task)) line.add(task);
      if (this.lines.delete(tenant)) this.lines.set(tenant, line);
      return true;
    }
    return false;
  }

  private step(task: Running): void {
    const { id } = task;
    try {
      const { value: part, done: isLast = false } = task.steps.next();
      if (!part) return;
      task.credit--;
      if (part instanceof Promise) {
        part.then(
          (settled: object) => this.report({ id, part: settled, isLast }),
          (error: unknown) => this.report({ id, failure: toFailure(error) }),
        );
      } else this.report({ id, part, isLast });
      if (isLast) this.end(id);
    } catch (error) {
      this.report({ id, failure: toFailure(error) });
      this.end(id);
    }
  }

  private end(id: number): void {
    const found = this.running.get(id);
    if (!found) return;
    this.running.delete(id);
    const line = this.lines.get(found.tenant);
    line?.delete(found.task);
    if (line?.size === 0) this.lines.delete(found.tenant);
  }
}
