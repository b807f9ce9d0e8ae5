import type { EntryProof } from '#ledger';
import type { CallOptions, Connection, LongCallOptions } from './connection.js';
import type {
  Entry,
  ExportQuery,
  SearchPage,
  SearchQuery,
  SignedCheckpoint,
  VerifyReport,
  VerifyRequest,
} from './types.js';

/** The routes of one tenant. */
export class TenantApi {
  readonly path: string;

  constructor(
    readonly connection: Connection,
    readonly name: string,
  ) {
    this.path = `/v1/tenants/${encodeURIComponent(name)}`;
  }

  page(query: SearchQuery = {}, options?: CallOptions): Promise<SearchPage> {
    return this.connection.json('GET', `${this.path}/entries`, { query, ...options });
  }

  entry(seq: number, options?: CallOptions): Promise<Entry> {
    return this.connection.json('GET', `${this.path}/entries/${seq}`, options);
  }

  proof(seq: number, size?: number, options?: CallOptions): Promise<EntryProof> {
    return this.connection.json('GET', `${this.path}/entries/${seq}/proof`, { query: { size }, ...options });
  }

  /** Covers everything acknowledged so far. */
  checkpoint(options?: CallOptions): Promise<SignedCheckpoint> {
    return this.connection.json('POST', `${this.path}/checkpoints`, options);
  }

  consistency(from: number, to: number, options?: CallOptions): Promise<{ from: number; to: number; proof: string[] }> {
    return this.connection.json('GET', `${this.path}/consistency`, { query: { from, to }, ...options });
  }

  /** Resolves for a log that is not intact too: look at `ok`. */
  verify(request: VerifyRequest = {}, options?: LongCallOptions): Promise<VerifyReport> {
    return this.connection.long(`${this.path}/verify`, request, options);
  }

  /** The export's bytes as they arrive. The loop throws if the export does not reach its end. */
  async *export(query: ExportQuery = {}, options: CallOptions = {}): AsyncGenerator<Uint8Array> {
    const response = await this.connection.send('GET', `${this.path}/export`, { query, ...options });
    yield* this.connection.chunks(response, options.signal);
  }

  purge(request: { dryRun?: boolean } = {}, options?: LongCallOptions): Promise<{ purged: number; held: number }> {
    return this.connection.long(`${this.path}/purges`, request, options);
  }
}
