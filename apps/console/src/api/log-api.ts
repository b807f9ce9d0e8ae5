import { type Call, TenantApi } from '#client/http';
import type { HideablePart } from '#ledger';
import type {
  Erasure,
  ErasureCounts,
  FilterValues,
  Hold,
  LogStatus,
  PurgeCounts,
  RedactionPolicy,
  Removal,
  RetentionPolicy,
  Stats,
  StoredEntry,
  Verification,
} from './types.js';

export interface ExportChoice {
  format: string;
  withhold: HideablePart[];
  pin: number[];
}

/** One tenant's routes, with those that only the console needs. */
export class LogApi extends TenantApi {
  call<Result>(method: string, route: string, call?: Call): Promise<Result> {
    return this.connection.json(method, `${this.path}/${route}`, call);
  }

  status(signal: AbortSignal): Promise<LogStatus> {
    return this.call('GET', 'status', { signal });
  }

  search(
    query: FilterValues & { cursor?: string; after?: number; limit: number },
    signal: AbortSignal,
  ): Promise<{ entries: StoredEntry[]; nextCursor: string | null }> {
    return this.call('GET', 'entries', { query, signal });
  }

  stats(query: FilterValues & { interval: string; utcOffset: number; top: number }, signal: AbortSignal) {
    return this.call<Stats>('GET', 'stats', { query, signal });
  }

  async removals(seq: number, signal: AbortSignal): Promise<Removal[]> {
    return (await this.call<{ removals: Removal[] }>('GET', `entries/${seq}/removals`, { signal })).removals;
  }

  async verifications(signal: AbortSignal): Promise<Verification[]> {
    const call = { query: { limit: 10 }, signal };
    return (await this.call<{ verifications: Verification[] }>('GET', 'verifications', call)).verifications;
  }

  async downloadUrl(filter: FilterValues, choice: ExportChoice): Promise<string> {
    const { url } = await this.call<{ url: string }>('POST', 'export-tickets', { body: { ...filter, ...choice } });
    return this.connection.url + url;
  }

  async viewerLink(body: { ttlSeconds: number; subject?: string }): Promise<{ url: string; expiresAt: string }> {
    const { link, expiresAt } = await this.call<{ link: string; expiresAt: string }>('POST', 'viewer-tokens', { body });
    return { url: this.connection.url + link, expiresAt };
  }

  redaction(signal: AbortSignal): Promise<RedactionPolicy> {
    return this.call('GET', 'redaction', { signal });
  }

  setRedaction(body: RedactionPolicy): Promise<RedactionPolicy> {
    return this.call('PUT', 'redaction', { body });
  }

  previewRedaction(policy: RedactionPolicy, event: unknown, signal: AbortSignal) {
    const call = { body: { policy, event }, signal };
    return this.call<{ event: object; redacted: string[] }>('POST', 'redaction/preview', call);
  }

  retention(signal: AbortSignal): Promise<RetentionPolicy> {
    return this.call('GET', 'retention', { signal });
  }

  setRetention(body: RetentionPolicy): Promise<RetentionPolicy> {
    return this.call('PUT', 'retention', { body });
  }

  /** What a policy would purge today. */
  tryRetention(policy: RetentionPolicy, signal?: AbortSignal): Promise<PurgeCounts> {
    return this.connection.long(`${this.path}/purges`, { dryRun: true, policy }, { signal });
  }

  async holds(signal: AbortSignal): Promise<Hold[]> {
    return (await this.call<{ holds: Hold[] }>('GET', 'holds', { signal })).holds;
  }

  placeHold(reason: string, filter: FilterValues): Promise<Hold> {
    return this.call('POST', 'holds', { body: { reason, filter } });
  }

  releaseHold(id: string): Promise<void> {
    return this.call('DELETE', `holds/${encodeURIComponent(id)}`);
  }

  erase(erasure: Erasure, dryRun: boolean): Promise<ErasureCounts> {
    return this.call('POST', 'erasures', { body: { ...erasure, dryRun } });
  }
}
