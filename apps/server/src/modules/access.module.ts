import { Module } from '@nestjs/common';
import { AccessRecorder } from '../access-records/access-recorder.js';
import { AccessGuard } from '../access/access-guard.js';
import { MeController } from '../access/me.controller.js';
import { RateLimiter } from '../access/rate-limiter.js';
import { ApiCredentials } from '../api-keys/api-credentials.js';
import { KeysController } from '../api-keys/api-keys.controller.js';
import { ApiKeysService } from '../api-keys/api-keys.service.js';
import { TenantsController } from '../tenants/tenants.controller.js';
import { TenantsService } from '../tenants/tenants.service.js';
import { ViewerTokensController } from '../viewer-tokens/viewer-tokens.controller.js';
import { ViewerTokensService } from '../viewer-tokens/viewer-tokens.service.js';
import { LogModule } from './log.module.js';

/** Who is calling, what they may do, and the record of what they looked at. */
@Module({
  imports: [LogModule],
  controllers: [MeController, TenantsController, KeysController, ViewerTokensController],
  providers: [
    AccessGuard,
    RateLimiter,
    TenantsService,
    ApiCredentials,
    ApiKeysService,
    ViewerTokensService,
    AccessRecorder,
  ],
  exports: [RateLimiter, TenantsService, ApiCredentials, AccessRecorder],
})
export class AccessModule {}
