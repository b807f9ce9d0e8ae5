import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { nextSlice } from '../core/pace.js';
import type { Tenant } from '../identity/tenant.js';
import { selectTenantsAfter } from '../identity/tenants.repository.js';

/** Few enough for their states to be read in a few milliseconds. */
const PAGE_TENANTS = 200;

/** Every tenant, for work that goes round them all and must not hold the thread while it does. */
@Injectable()
export class TenantPages {
  constructor(private readonly database: Database) {}

  /** Each is for one transaction. Tenants whose worker is down are left out. */
  async *reachable(): AsyncGenerator<Tenant[]> {
    for await (const page of this.after()) yield* this.database.placements.reachableBatches(page);
  }

  /** In order of name, from the one that follows `name`. */
  async *after(name = ''): AsyncGenerator<Tenant[]> {
    for (;;) {
      const page = await this.database.admin.transaction({ tenants: [] }, (tx) =>
        selectTenantsAfter(tx, name, PAGE_TENANTS),
      );
      if (page.length > 0) yield page;
      if (page.length < PAGE_TENANTS) return;
      name = (page.at(-1) as Tenant).name;
      await nextSlice();
    }
  }
}
