import { CLOUDTRAIL } from './cloudtrail.js';
import { KUBERNETES } from './kubernetes.js';
import type { Preset } from './preset.js';
import { isPino, LOG_MEMBERS } from './usual.js';
import { VAULT } from './vault.js';

export const PRESETS = new Map<string, Preset>([
  ['cloudtrail', CLOUDTRAIL],
  ['kubernetes', KUBERNETES],
  ['vault', VAULT],
  ['pino', { recognises: isPino, members: LOG_MEMBERS }],
]);
