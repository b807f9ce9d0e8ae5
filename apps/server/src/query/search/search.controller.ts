import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Input, Serves } from '../../platform/index.js';
import { AccessRecorder } from '../access-records/access-recorder.js';
import { SearchService } from './search.service.js';

@Controller()
export class SearchController {
  constructor(
    private readonly service: SearchService,
    private readonly recorder: AccessRecorder,
  ) {}

  @Serves('searchEntries')
  async search(@Input() { tenant, caller, query }: Input<'searchEntries'>, @Res() reply: FastifyReply) {
    const { limit, order, cursor, after, ...filter } = query;
    const page = await this.service.search(tenant, caller, filter, { limit, order, cursor, after });
    await this.recorder.record(tenant, caller, { kind: 'searched', filter });
    await reply.type('application/json; charset=utf-8').send(page);
  }

  @Serves('getStats')
  async stats(@Input() { tenant, caller, query }: Input<'getStats'>) {
    const { interval, utcOffset, top, groupBy, ...filter } = query;
    const stats = await this.service.stats(tenant, caller, filter, { interval, utcOffset, top, groupBy });
    await this.recorder.record(tenant, caller, { kind: 'searched', filter, details: { groupBy } });
    return stats;
  }
}
