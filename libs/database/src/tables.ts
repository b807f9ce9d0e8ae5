import type { ColumnType, Generated } from 'kysely';
import type { EntryRow } from './entry-columns.js';

/** A `bytea`. It is read as hex, and written through `bytea()`. */
type Bytes = ColumnType<string, Buffer, Buffer>;
type OptionalBytes = ColumnType<string | null, Buffer | null, Buffer | null>;
type Time = ColumnType<Date, Date | string, Date | string>;
type OptionalTime = ColumnType<Date | null, Date | string | null | undefined, Date | string | null>;

export function bytea(hex: string): Buffer {
  return Buffer.from(hex, 'hex');
}

export interface Tables {
  signing_keys: { kid: string; mac: Bytes };
  tenants: { id: number; name: string; log: string; created_at: Time };
  api_keys: {
    id: string;
    tenant: string;
    name: string;
    role: string;
    token_hash: Bytes;
    created_at: Time;
    expires_at: OptionalTime;
    revoked_at: OptionalTime;
    mac: Bytes;
  };
  heads: {
    tenant_id: number;
    size: number;
    signed_size: number;
    recorded_at: Time;
    hash: Bytes;
    frontier: Bytes;
    signed_root: Bytes;
    governance: Bytes;
    mac: Bytes;
  };
  /** Written by `extend_logs` alone, and read whole as text. */
  entries: Omit<EntryRow, 'recorded_at'> & { recorded_at: Time };
  entry_targets: { tenant_id: number; seq: number; target_id: string };
  summaries: {
    tenant_id: number;
    block: number;
    last_seq: number;
    version: string;
    contents: Bytes;
    mac: Bytes;
    counts: string;
    actors: string;
    filter: Bytes;
  };
  tiles: { tenant_id: number; level: number; index: number; hashes: Bytes };
  checkpoints: { tenant_id: number; size: number; root: Bytes; issued_at: Time; jws: string };
  policies: { tenant_id: number; kind: string; document: string };
  holds: { tenant_id: number; id: string; encrypted: string };
  verifications: { tenant_id: number; id: Generated<number>; scope: string; document: string; mac: Bytes };
  anchors: { tenant_id: number; kind: string; size: number; anchored_at: Time; receipt: OptionalBytes };
  archives: {
    tenant_id: number;
    location: string;
    first_seq: number;
    last_seq: number;
    withheld: string[];
    begun_at: Time;
    purged_by: number | null;
  };
  jobs: {
    tenant_id: number;
    name: string;
    tick: OptionalTime;
    finished_at: OptionalTime;
    error: string | null;
    mac: OptionalBytes;
  };
  standings: { tenant_id: number; kind: string; document: string };
  clock: { running_at: Time; running_mac: Bytes; skewed_at: OptionalTime; skew_ms: number | null };
  subscription_progress: {
    tenant_id: number;
    id: string;
    encrypted: string | null;
    lease: string | null;
    leased_until: OptionalTime;
    nudged: boolean;
    wake_at: OptionalTime;
    wake_after_seq: number | null;
    wake_after_verification: number | null;
  };
}
