import { Injectable } from '@nestjs/common';
import { Duration } from 'luxon';
import { Database, type Queries } from '#database';
import { isoTime } from '../core/iso-time.js';
import { describeError, ServiceLogger } from '../core/service-logger.js';
import { Keyring } from '../keyring/keyring.js';
import { Clock, TOLERANCE_MS } from './clock.js';
import { saveRunningAt, saveSkew, selectClock } from './clock.repository.js';

/** A longer time with no sign of the service may be a long stop or a wrong date, and nothing here can tell which. */
const MAX_ABSENCE_MS = 86_400_000;
/** So that a skew of a moment is still there for the next scrape. */
const SKEW_SHOWS_MS = 15 * 60_000;

export interface ClockReading {
  /** The latest instant that every clock has reached. Only what is due by then may be deleted. */
  agreed: number;
  /** Says that some replica has lately found its clocks at odds. */
  skew: string | undefined;
  /** Says why scheduled purges must wait. */
  leap: string | undefined;
}

function inWords(ms: number): string {
  const units = ['years', 'days', 'hours', 'minutes'] as const;
  const duration = Duration.fromMillis(Math.abs(ms));
  const unit = units.find((each) => duration.as(each) >= 2) ?? 'seconds';
  return `${Math.round(duration.as(unit))} ${unit}`;
}

const describeSkew = (skewMs: number) =>
  `A replica's clock and the database's were ${inWords(skewMs)} apart, or leapt by that much. ` +
  'Nothing is purged before every clock says that it is due. Check the clocks of the replicas and the database.';

const describeLeap = (absenceMs: number, since: number) =>
  `The date is ${inWords(absenceMs)} after the service last ran, at ${isoTime(since)}, so scheduled purges wait. ` +
  'If the date is right, run "tallystick purge" once with the operator token.';

/** Holds the clock against the database's, and keeps there what the other replicas and the next start need to know. */
@Injectable()
export class ClockWatch {
  /** Any number of requests may want it at once, and it takes a connection from appends. */
  private selecting: ReturnType<typeof selectClock> | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly logger: ServiceLogger,
  ) {}

  async read(): Promise<ClockReading> {
    const { clock } = this;
    const stored = await (this.selecting ??= this.database.appends
      .transaction({ tenants: [] }, selectClock)
      .finally(() => (this.selecting = undefined)));
    const runningAt = stored.runningMac === this.macOf(stored.runningAt) ? stored.runningAt : null;
    const agreed = clock.holdAgainst(stored.now, runningAt ?? undefined);
    const now = clock.now();
    const absenceMs = now - (runningAt ?? now);
    const hasLeapt = absenceMs > MAX_ABSENCE_MS;
    if (!hasLeapt && (runningAt === null || Math.abs(absenceMs) > TOLERANCE_MS))
      await this.note((tx) => this.saveRunning(tx, now));

    const found = clock.takeSkew();
    const sinceNoted = Math.abs(now - (stored.skewedAt ?? -Infinity));
    if (found !== undefined && (sinceNoted > TOLERANCE_MS || Math.abs(found) > 2 * Math.abs(stored.skewMs ?? 0))) {
      this.logger.warn('clocks at odds', { skewMs: Math.round(found) });
      await this.note((tx) => saveSkew(tx, now, found));
    }
    const skewMs = found ?? (sinceNoted < SKEW_SHOWS_MS ? stored.skewMs : null);
    return {
      agreed,
      skew: skewMs === null ? undefined : describeSkew(skewMs),
      leap: hasLeapt ? describeLeap(absenceMs, now - absenceMs) : undefined,
    };
  }

  /** The operator says that the date is right. */
  confirm(): Promise<void> {
    return this.database.admin.transaction({ tenants: [] }, (tx) => this.saveRunning(tx, this.clock.now()));
  }

  private saveRunning(tx: Queries, now: number): Promise<void> {
    return saveRunningAt(tx, now, this.macOf(now));
  }

  /** The time of the last run breaks a tie between two clocks, so the database, which is one of them, must not set it. */
  private macOf(runningAt: number | null): string {
    return this.keyring.mac('clock', String(runningAt));
  }

  /** A reading is worth having also where nothing can be written, as on a standby. */
  private note(write: (tx: Queries) => Promise<void>): Promise<void> {
    return this.database.admin
      .transaction({ tenants: [], lockTimeoutMs: 1000 }, write)
      .catch((error: unknown) => this.logger.warn('time not noted', { error: describeError(error) }));
  }
}
