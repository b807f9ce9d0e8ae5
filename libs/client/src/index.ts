// The public `tallystick/client`.
export type { AuditEvent, Json, Outcome, Severity } from '#events';

export { AuditClient, type AuditClientOptions, createAuditClient, type ReadOptions } from './audit/audit-client.js';
export { diff, type DiffOptions } from './audit/diff.js';
export { AuditError, type AuditErrorCode } from './audit/errors.js';
export type { Changes, EventContext, EventInput, PartyInput } from './audit/event.js';
export { ApiError, type ApiProblem, ConnectionError } from './http/errors.js';
export type {
  Entry,
  ExportQuery,
  Receipt,
  SearchQuery,
  SignedCheckpoint,
  VerifyReport,
  VerifyRequest,
} from './http/types.js';

export { append, type Attributes } from './logger/attributes.js';
export { type ContextOptions, setContextAttributes, setProcessAttributes, withContext } from './logger/context.js';
export type { Device, DeviceOptions, LogEntry } from './logger/entry.js';
export { type Level, LEVELS } from './logger/levels.js';
export { createLogger, type ForkOptions, Logger, type LoggerOptions } from './logger/logger.js';
export type { Sampling } from './logger/sampling.js';
export type { Loggable } from './values/to-json.js';

export { format } from './formatters/built-in.js';
export { type Formatter, type Formatters, mergeFormatters, remap, withAttributes } from './formatters/formatters.js';

export type { FileOptions } from './devices/file-sink.js';
export { type FieldMapping, jsonDevice, type JsonDeviceOptions } from './devices/json-device.js';
export type { LineDeviceOptions } from './devices/line-device.js';
export { logfmtDevice } from './devices/logfmt-device.js';
export { multiDevice, nullDevice } from './devices/multi-device.js';
export { tallystickDevice, type TallystickDeviceOptions } from './devices/tallystick-device.js';
export { type EntryPattern, type TestDevice, testDevice } from './devices/test-device.js';
export { streamDevice, type StreamDeviceOptions } from './devices/text-device.js';

export { expressContext, fastifyContext, type RequestContextOptions } from './middleware/request-context.js';
