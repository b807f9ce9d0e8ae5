import { Module } from '@nestjs/common';
import { OtlpController } from '../otlp/otlp.controller.js';
import { OtlpService } from '../otlp/otlp.service.js';
import { AccessModule } from './access.module.js';
import { LogModule } from './log.module.js';

/** Logs from OpenTelemetry. */
@Module({
  imports: [LogModule, AccessModule],
  controllers: [OtlpController],
  providers: [OtlpService],
})
export class OtlpModule {}
