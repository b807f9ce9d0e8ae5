import type { AuditEvent, Outcome, Severity } from '#events';
import type { Entry as LedgerEntry, HideablePart, Problem, Verdict } from '#ledger';

export type Entry = LedgerEntry<AuditEvent>;
export type Role = 'writer' | 'auditor' | 'admin';

export interface Receipt {
  seq: number;
  hash: string;
  recordedAt: string;
  /** The id had been recorded before, and this is the first receipt. */
  duplicate?: true;
}

export interface Filter {
  /** Exact, or a prefix as `auth.*`. */
  action?: string;
  actor?: string;
  target?: string;
  outcome?: Outcome;
  /** This or worse. */
  severity?: Severity;
  service?: string;
  tag?: string;
  requestId?: string;
  traceId?: string;
  from?: string | Date;
  /** Exclusive. */
  to?: string | Date;
  /** Free text. */
  q?: string;
}

export interface SearchQuery extends Filter {
  limit?: number;
  order?: 'asc' | 'desc';
  cursor?: string;
  after?: number;
}

export interface SearchPage {
  entries: Entry[];
  /** Null at the end. A page may be short, or empty, without being the last. */
  nextCursor: string | null;
}

export interface ExportQuery extends Filter {
  format?: 'bundle' | 'ndjson' | 'csv';
  withhold?: HideablePart[];
  /** The sizes of saved checkpoints that the bundle is to be checked against. */
  pin?: number[];
}

export interface SignedCheckpoint {
  size: number;
  root: string;
  issuedAt: string;
  jws: string;
}

export interface VerifyRequest {
  /** The JWS of a checkpoint saved earlier. */
  checkpoint?: string;
  from?: number;
  to?: number;
}

export interface VerifyReport {
  ok: boolean;
  verdict: Verdict;
  log: string;
  size: number;
  from: number;
  to: number;
  checked: number;
  anchorsChecked: number;
  problems: Problem[];
  moreProblems: boolean;
  warnings: string[];
  finishedAt: string;
}

export interface Tenant {
  name: string;
  log: string;
  createdAt: string;
}

export interface ApiKey {
  id: string;
  name: string;
  role: Role;
  tenant: string;
  createdAt: string;
  expiresAt: string | null;
  revokedAt: string | null;
  status: 'active' | 'expired' | 'revoked' | 'forged';
}

export interface NewApiKey {
  name: string;
  role: Role;
  /** A tenant's name, or `*` for all. */
  tenant: string;
  expiresAt?: string;
}
