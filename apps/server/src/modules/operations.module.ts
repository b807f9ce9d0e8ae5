import { Module } from '@nestjs/common';
import { HealthController } from '../health/health.controller.js';
import { BackgroundJobs } from '../jobs/background-jobs.js';
import { Scheduler } from '../jobs/scheduler.js';
import { StatusController } from '../status/status.controller.js';
import { StatusService } from '../status/status.service.js';
import { AccessModule } from './access.module.js';
import { EvidenceModule } from './evidence.module.js';
import { GovernanceModule } from './governance.module.js';
import { LogModule } from './log.module.js';
import { OutboundModule } from './outbound.module.js';

/** Scheduled work, and how the service and its logs are doing. */
@Module({
  imports: [LogModule, AccessModule, EvidenceModule, GovernanceModule, OutboundModule],
  controllers: [HealthController, StatusController],
  providers: [Scheduler, BackgroundJobs, StatusService],
})
export class OperationsModule {}
