import { Module } from '@nestjs/common';
import { ErasureController } from '../erasure/erasure.controller.js';
import { ErasureService } from '../erasure/erasure.service.js';
import { HoldsController } from '../holds/holds.controller.js';
import { HoldsService } from '../holds/holds.service.js';
import { RedactionController } from '../redaction/redaction.controller.js';
import { Remover } from '../removal/remover.js';
import { PurgeService } from '../retention/purge.service.js';
import { RetentionController } from '../retention/retention.controller.js';
import { LogModule } from './log.module.js';

/** What is kept out of a log or removed from it. */
@Module({
  imports: [LogModule],
  controllers: [RedactionController, RetentionController, HoldsController, ErasureController],
  providers: [Remover, PurgeService, HoldsService, ErasureService],
  exports: [PurgeService],
})
export class GovernanceModule {}
