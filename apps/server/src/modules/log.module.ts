import { Module } from '@nestjs/common';
import { GovernanceStore } from '../governance/governance-store.js';
import { PolicyEditor } from '../governance/policy-editor.js';
import { Appender } from '../log/appender.js';
import { Committer } from '../log/committer.js';
import { HeadLocks } from '../log/head-locks.js';
import { LogEditor } from '../log/log-editor.js';
import { LogStates } from '../log/log-states.js';

/** Writing to logs and reading their heads. Every other module stands on it. */
@Module({
  providers: [GovernanceStore, PolicyEditor, LogStates, HeadLocks, LogEditor, Committer, Appender],
  exports: [GovernanceStore, PolicyEditor, LogStates, LogEditor, Appender],
})
export class LogModule {}
