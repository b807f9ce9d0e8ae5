import { Controller, Get, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { HIDEABLE_PARTS } from '#ledger';
import type { Caller } from '../access/caller.js';
import { AccessRecorder } from '../access-records/access-recorder.js';
import { CurrentCaller, CurrentTenant, Route, TENANT_PATH } from '../http/route.js';
import { integerText, listOf, partSchema } from '../http/schemas.js';
import { NDJSON, sendDownload } from '../http/streaming.js';
import { filterSchema } from '../search/filter.js';
import { Settings } from '../settings/index.js';
import type { Tenant } from '../tenants/tenant.js';
import { ExportService, FORMATS } from './export.service.js';

export const exportSchema = filterSchema.extend({
  format: z.enum(FORMATS, `must be one of ${FORMATS.join(', ')}`).default('bundle'),
  withhold: listOf(partSchema)
    .default([])
    .meta({ description: `Parts to leave out: ${HIDEABLE_PARTS.join(', ')}.` }),
  pin: listOf(integerText(1)).default([]).meta({ description: 'The size of a saved checkpoint to check against.' }),
});

const FILES = {
  bundle: { type: NDJSON, extension: 'bundle.jsonl' },
  ndjson: { type: NDJSON, extension: 'ndjson' },
  csv: { type: 'text/csv; charset=utf-8', extension: 'csv' },
};

@Controller(TENANT_PATH)
export class ExportController {
  constructor(
    private readonly settings: Settings,
    private readonly exports: ExportService,
    private readonly recorder: AccessRecorder,
  ) {}

  @Get('export')
  @Route('read', 'Stream the log, or the matches of a filter, as a verifiable bundle, NDJSON or CSV')
  async export(
    @CurrentTenant() tenant: Tenant,
    @CurrentCaller() caller: Caller,
    @Query({ schema: exportSchema }) query: z.infer<typeof exportSchema>,
    @Res() reply: FastifyReply,
  ) {
    const { format, withhold: asked, pin: pins, ...filter } = query;
    const withhold = HIDEABLE_PARTS.filter((part) => asked.includes(part));
    await this.recorder.record(tenant, caller, { kind: 'exported', filter, details: { format, withhold } });

    await this.exports.export(tenant, { format, filter, withhold, pins }, (chunks, size) => {
      const { type, extension } = FILES[format];
      const headers = {
        'content-type': type,
        'content-disposition': `attachment; filename="${tenant.name}-${size}.${extension}"`,
        'tallystick-log-size': size,
      };
      const failureMark = 'THE EXPORT FAILED HERE, AND IS INCOMPLETE';
      return sendDownload(reply, { headers, failureMark, patienceMs: 6 * this.settings.stallTimeoutMs }, chunks);
    });
  }
}
