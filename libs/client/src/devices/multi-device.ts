import type { Device, DeviceOptions, LogEntry } from '../logger/entry.js';
import { type Level, rankOf } from '../logger/levels.js';
import { asError, defuse } from '../values/callbacks.js';
import { defaultLayout } from './default-layout.js';
import { fallBack } from './fallback.js';

const threshold = ({ level }: Device) => (level === undefined ? 0 : rankOf(level));

/** Gives an entry to each device whose level it reaches. One device's failure does not touch the others. */
export class MultiDevice implements Device {
  private readonly writing = new Set<Promise<void>>();

  constructor(
    private readonly devices: readonly Device[],
    public level?: Level,
  ) {
    for (const device of devices) {
      if (typeof (device as Partial<Device> | undefined)?.write !== 'function' || 'pipe' in device) {
        throw new TypeError(
          'That is not a log device. For a stream, use streamDevice({ stream }) or jsonDevice({ stream })',
        );
      }
      threshold(device);
    }
    threshold(this);
  }

  /** Below this no device wants an entry, so none need be made. */
  get lowestRank(): number {
    let lowest = Infinity;
    for (const device of this.devices) lowest = Math.min(lowest, threshold(device));
    return lowest;
  }

  /** Only an audit entry gets a promise, which rejects if a device failed. */
  write(entry: LogEntry): void | Promise<void> {
    if (entry.audit) return allOrFirstError(this.devices.map(async (device) => this.writeTo(device, entry)));
    for (const device of this.devices) {
      if (device.level === undefined || rankOf(entry.level) >= threshold(device)) void this.writeTo(device, entry);
    }
  }

  async flush(): Promise<void> {
    await Promise.allSettled(this.writing);
    await allOrFirstError(this.devices.map(async (device) => device.flush?.()));
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.writing);
    await allOrFirstError(this.devices.map(async (device) => device.close?.()));
  }

  private writeTo(device: Device, entry: LogEntry): Promise<void> | undefined {
    try {
      const written = device.write(entry);
      return written instanceof Promise ? this.watch(written, device, entry) : undefined;
    } catch (error) {
      fallBack(error, `${defaultLayout(entry)}\n`);
      return defuse(Promise.reject(asError(error)));
    }
  }

  private watch(written: Promise<void>, device: Device, entry: LogEntry): Promise<void> {
    this.writing.add(written);
    void written
      .catch((error: unknown) => {
        // An inner group has seen to its own failures.
        if (!(device instanceof MultiDevice)) fallBack(error, `${defaultLayout(entry)}\n`);
      })
      .finally(() => this.writing.delete(written));
    return written;
  }
}

async function allOrFirstError(steps: Promise<void>[]): Promise<void> {
  await Promise.allSettled(steps);
  await Promise.all(steps);
}

export function multiDevice(devices: readonly Device[], { level }: DeviceOptions = {}): Device {
  return new MultiDevice([...devices], level);
}

/** Discards everything. */
export function nullDevice({ level }: DeviceOptions = {}): Device {
  return { level, write: () => undefined };
}
