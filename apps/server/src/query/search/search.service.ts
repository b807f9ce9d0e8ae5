import { Injectable } from '@nestjs/common';
import type { Filter, Received, Stats } from '#contract';
import { Database, type EntryRow } from '#database';
import { PARTS, type Range } from '#ledger';
import { LogStates, MAX_SIZE, type Order } from '../../log/index.js';
import { type Caller, FairSlots, invalidInput, type Tenant } from '../../platform/index.js';
import { countMatches } from '../counting/count-matches.js';
import type { StatsShape } from '../counting/counts.js';
import { contentTerms, criteriaFor } from '../finding/criteria.js';
import { findEntries } from '../finding/find-entries.js';
import { writePage } from './write-page.js';

type Paging = Pick<Received<'searchEntries', 'query'>, 'limit' | 'order' | 'cursor' | 'after'>;

const CONTENT_SCAN_BUDGET_MS = 500;
const MAX_PAGE_CHARACTERS = 16 * 2 ** 20;

// A cursor is the last number passed. Numbers are committed in order, so nothing can appear behind it later.
const toCursor = (order: Order, seq: number) => Buffer.from(`${order}:${seq}`).toString('base64url');

function rangeOf({ order, cursor, after = 0 }: Paging): Range {
  if (cursor === undefined) return [after + 1, MAX_SIZE];
  const [, cursorOrder, seq] = /^(asc|desc):(\d{1,15})$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (cursorOrder !== order) throw invalidInput('cursor', 'is not one that a search in this order gave');
  return order === 'asc' ? [Math.max(after, Number(seq)) + 1, MAX_SIZE] : [after + 1, Number(seq) - 1];
}

const lengthOf = (row: EntryRow) => PARTS.reduce((sum, part) => sum + (row[part]?.length ?? 0), 0);

@Injectable()
export class SearchService {
  private readonly countingSlotsOf: (tenantId: number) => FairSlots;

  constructor(
    private readonly database: Database,
    private readonly states: LogStates,
  ) {
    this.countingSlotsOf = database.placements.forEachLane(() => new FairSlots(4));
  }

  /** A `SearchPage` as JSON. It is written within the tenant's share of connections, which so bounds the pages in memory. */
  search(tenant: Tenant, caller: Caller, filter: Filter, paging: Paging): Promise<Buffer> {
    const { limit, order } = paging;
    const walk = { range: rangeOf(paging), order, stepSize: limit + 1 };
    return this.database.read(tenant, async (tx) => {
      const governance = await this.states.readGovernance(tx, tenant);
      const criteria = await criteriaFor(caller, filter, governance);
      const deadline = contentTerms(criteria).length > 0 ? performance.now() + CONTENT_SCAN_BUDGET_MS : Infinity;
      const found: EntryRow[] = [];
      const page = (stop?: number) =>
        writePage(governance, found.slice(0, limit), stop === undefined ? null : toCursor(order, stop));

      let length = 0;
      for await (const { rows, reached } of findEntries(tx, tenant.id, criteria, walk)) {
        found.push(...rows);
        if (found.length > limit) return page(found[limit - 1]?.seq);
        for (const row of rows) length += lengthOf(row);
        if (length > MAX_PAGE_CHARACTERS || performance.now() > deadline) return page(reached);
      }
      return page();
    });
  }

  stats(tenant: Tenant, caller: Caller, filter: Filter, shape: StatsShape): Promise<Stats> {
    return this.countingSlotsOf(tenant.id).run(tenant, () =>
      this.database.read(tenant, async (tx) => {
        const criteria = await criteriaFor(caller, filter, await this.states.readGovernance(tx, tenant));
        return countMatches(tx, tenant.id, criteria, shape);
      }),
    );
  }
}
