import type { ReadFlags } from '#importers';

export interface ImportFlags extends ReadFlags {
  tenant?: string;
  dryRun?: boolean;
  show: number;
  rejects?: string;
  retryFor: number;
  json?: boolean;
}
