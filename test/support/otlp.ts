import protobuf from 'protobufjs';

export const OTLP_PATH = '/otlp/v1/logs';

// Declared apart from the service's own schema, so that the two check each other.
const { root } = protobuf.parse(`
  syntax = "proto3";
  message Request { repeated ByResource resourceLogs = 1; }
  message ByResource { Attributed resource = 1; repeated ByScope scopeLogs = 2; string schemaUrl = 3; }
  message Attributed { repeated Pair attributes = 1; }
  message ByScope { Scope scope = 1; repeated Record logRecords = 2; }
  message Scope { string name = 1; }
  message Record {
    fixed64 timeUnixNano = 1; fixed64 observedTimeUnixNano = 11; int32 severityNumber = 2; string severityText = 3;
    Value body = 5; repeated Pair attributes = 6; bytes traceId = 9; string eventName = 12; string future = 99;
  }
  message Pair { string key = 1; Value value = 2; }
  message Value {
    oneof kind {
      string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
      Items arrayValue = 5; Pairs kvlistValue = 6; bytes bytesValue = 7;
    }
  }
  message Items { repeated Value values = 1; }
  message Pairs { repeated Pair values = 1; }
  message Response { Partial partialSuccess = 1; }
  message Partial { int64 rejectedLogRecords = 1; string errorMessage = 2; }
  message Status { int32 code = 1; string message = 2; }
`);

export function toProtobuf(request) {
  const type = root.lookupType('Request');
  return Buffer.from(type.encode(type.fromObject(request)).finish());
}

function fromProtobuf(name, bytes) {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { longs: String });
}

export const ENCODINGS = [
  {
    type: 'application/json',
    encode: (request) => Buffer.from(JSON.stringify(request)),
    decode: (_name, bytes) => JSON.parse(bytes),
  },
  { type: 'application/x-protobuf', encode: toProtobuf, decode: fromProtobuf },
];

/** A string stands for a `stringValue`, and anything else is an `AnyValue` already. */
export const pairs = (values) =>
  Object.entries(values).map(([key, value]) => ({
    key,
    value: typeof value === 'string' ? { stringValue: value } : value,
  }));

export const line = (text, more = {}) => ({ body: { stringValue: text }, ...more });

export const logsRequest = (logRecords, resource = {}) => ({
  resourceLogs: [{ resource: { attributes: pairs(resource) }, scopeLogs: [{ logRecords }] }],
});
