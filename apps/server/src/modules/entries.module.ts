import { Module } from '@nestjs/common';
import { AppendController } from '../entries/append.controller.js';
import { EntriesController } from '../entries/entries.controller.js';
import { EntriesService } from '../entries/entries.service.js';
import { SearchController } from '../search/search.controller.js';
import { SearchService } from '../search/search.service.js';
import { AccessModule } from './access.module.js';
import { LogModule } from './log.module.js';

/** Recording, reading and searching. */
@Module({
  imports: [LogModule, AccessModule],
  controllers: [AppendController, EntriesController, SearchController],
  providers: [EntriesService, SearchService],
})
export class EntriesModule {}
