// The public `tallystick/nestjs`.
export { AuditClient } from '../audit/audit-client.js';
export { Audited, type AuditedCall, type AuditedOptions, type AuditedRequest } from './audited.js';
export { TallystickModule, type TallystickModuleOptions } from './tallystick.module.js';
