import type { Filter, SignedCheckpoint, VerifyReport } from '#client/http';
import type { Entry, HideablePart } from '#ledger';

export type Permission = 'append' | 'read' | 'delegate' | 'govern' | 'operate' | 'monitor';

export interface Me {
  id: string;
  name: string;
  role: string;
  /** A name, or `*` for all. */
  tenant: string;
  expiresAt?: string;
  subject?: string;
  permissions: Permission[];
}

/** A row that was tampered with can hold anything, so nothing is assumed about its event. */
export type StoredEntry = Entry<object>;

export type FilterName = keyof Filter;
/** A filter as the address bar has it. The service judges the values. */
export type FilterValues = Partial<Record<FilterName, string>>;

export interface Verification extends VerifyReport {
  scope: 'full' | 'recent';
}

export interface Anchor {
  kind: string;
  size: number;
  anchoredAt: string;
}

export interface LogStatus {
  name: string;
  log: string;
  size: number;
  damage: string | null;
  lastCheckpoint: SignedCheckpoint | null;
  lastAnchor: Anchor | null;
  anchors: { kind: string; error: string | null }[];
  lastVerification: Verification | null;
  lastScheduledPurge: { finishedAt: string; error: string | null } | null;
}

export interface Stats {
  total: number;
  buckets: { start: string; count: number }[];
  topActions: { action: string; count: number }[];
  topActors: { actor: string; count: number }[];
}

export interface Removal {
  kind: 'purge' | 'erase';
  parts?: HideablePart[];
  record: StoredEntry;
}

export interface RedactionRule {
  key?: string;
  path?: string;
  pattern?: string;
  action: string;
  length?: number;
  decimals?: number;
}

export interface RedactionPolicy {
  defaults: boolean;
  rules: RedactionRule[];
}

export interface RetentionPolicy {
  default: string | null;
  rules: { action?: string; severity?: string; keep: string }[];
}

export interface Hold {
  id: string;
  reason: string;
  filter?: FilterValues;
  createdAt: string;
  createdBy: string;
}

export interface Erasure {
  reason: string;
  subject?: string;
  seqs?: number[];
  parts?: HideablePart[];
}

export interface ErasureCounts {
  erased: number;
  held: number;
}

export interface PurgeCounts {
  purged: number;
  held: number;
}
