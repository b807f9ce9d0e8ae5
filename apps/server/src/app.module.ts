import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { CoreModule, type Resources } from './core/core.module.js';
import { BodyReader } from './http/body-reader.js';
import { ProblemFilter } from './http/problem.filter.js';
import { ValidationPipe } from './http/validation.pipe.js';
import { EntriesModule } from './modules/entries.module.js';
import { OperationsModule } from './modules/operations.module.js';
import { OtlpModule } from './modules/otlp.module.js';

@Module({
  imports: [EntriesModule, OperationsModule, OtlpModule],
  providers: [
    BodyReader,
    { provide: APP_FILTER, useClass: ProblemFilter },
    { provide: APP_PIPE, useClass: ValidationPipe },
  ],
})
export class AppModule {
  static with(resources: Resources): DynamicModule {
    return { module: AppModule, imports: [CoreModule.with(resources)] };
  }
}
