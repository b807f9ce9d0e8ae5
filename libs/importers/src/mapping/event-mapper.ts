import { isDeepStrictEqual } from 'node:util';
import type { Json, JsonObject } from '#events';
import type { Syntax } from '../formats/detect.js';
import { PRESETS } from '../presets/index.js';
import type { Members, Preset } from '../presets/preset.js';
import { LOG_MEMBERS, OWN_MEMBERS, TABLE_MEMBERS } from '../presets/usual.js';
import { BadRecord, isObject, type Notify } from '../records.js';
import type { TimeReader } from '../time/time-reader.js';
import { asIs, asText, type Convert, Fields, mergeInto } from './fields.js';
import { ownEvent } from './own-events.js';
import type { Assignment } from './user-mapping.js';
import { type Member, USUAL_NAMES } from './usual-names.js';
import { asObject, asOutcome, asParties, asParty, asSeverity, asTags, compact, unpack } from './values.js';

const MEMBERS = Object.keys(USUAL_NAMES) as Member[];

const CONVERSIONS: Record<Member, Convert<Json>> = {
  action: asText,
  occurredAt: asIs,
  outcome: asOutcome,
  severity: asSeverity,
  service: asText,
  message: asText,
  tags: asTags,
  actor: asParty,
  targets: asParties,
  changes: asObject,
  context: asObject,
};

/** A line of a program's log needs no action. A record of what someone did is of little use without one. */
type IsLogLine = 'yes' | 'no' | 'perhaps';

export interface MapperOptions {
  syntax: Syntax;
  preset: Preset | undefined;
  assignments: Assignment[];
}

const isLumberjack = (record: JsonObject) =>
  'severity' in record && 'time' in record && ('pid' in record || 'progname' in record || 'attributes' in record);

/** Lumberjack's attributes count as fields, unless one has the name of a field that is there. */
function liftAttributes(record: JsonObject): JsonObject {
  const { attributes, ...outer } = record;
  if (!isObject(attributes)) return record;
  const members = Object.entries(attributes);
  const isReserved = ([name]: [string, unknown]) => Object.hasOwn(outer, name) || name === 'attributes';
  const lifted = Object.fromEntries(members.filter((member) => !isReserved(member)));
  return { ...outer, ...lifted, attributes: compact(Object.fromEntries(members.filter(isReserved))) };
}

/** On a line that `logger.audit` or pino wrote, `audit` is the event. It overrules the line's fields, which are kept. */
function liftAudit(record: JsonObject): JsonObject {
  const { audit, ...line } = record;
  if (!isObject(audit) || typeof audit.action !== 'string') return record;
  const overruled = Object.entries(line).filter(
    ([name, value]) => Object.hasOwn(audit, name) && !isDeepStrictEqual(value, audit[name]),
  );
  return mergeInto({ ...line, ...audit }, 'line', overruled.length > 0 ? Object.fromEntries(overruled) : undefined);
}

/** Sets one member of `actor`, the first target, `changes` or `context`, and returns what it held. */
function setInner(event: JsonObject, member: Member, name: string, value: Json): Json | undefined {
  const held = event[member] ?? null;
  const [first = {}, ...others] = (member === 'targets' ? asParties(held) : [asParty(held)]) ?? [];
  const changed = { ...first, [name]: value };
  event[member] = member === 'targets' ? [changed, ...(others as Json[])] : changed;
  return Object.hasOwn(first, name) ? first[name] : undefined;
}

/** Turns records into events: by the user's mapping first, then by the source's own. The rest goes in `metadata`. */
export class EventMapper {
  constructor(
    private readonly options: MapperOptions,
    private readonly times: TimeReader,
    private readonly notify: Notify,
  ) {}

  /** Only an event of ours comes back with an id. Throws `BadRecord` or `EventError`. */
  map(record: JsonObject, needsAction = false): JsonObject {
    const { syntax } = this.options;
    const own = ownEvent(record, syntax === 'json');
    if (own) {
      const { id, ...members } = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== null));
      return { ...this.build(members, OWN_MEMBERS, 'no'), id: id === '' ? undefined : id };
    }
    if (syntax === 'csv') return this.build(record, TABLE_MEMBERS, needsAction ? 'no' : 'perhaps');
    if (syntax !== 'json' || isLumberjack(record))
      return this.build(liftAudit(liftAttributes(record)), LOG_MEMBERS, 'yes');
    const preset = this.options.preset ?? presetFor(record);
    if (!preset) return this.build(record, LOG_MEMBERS, 'occurredAt' in record ? 'no' : 'perhaps');
    if (preset.members === LOG_MEMBERS) return this.build(liftAudit(record), LOG_MEMBERS, 'yes');
    return this.build(preset.unwrap?.(record) ?? record, preset.members, 'no');
  }

  private build(record: JsonObject, members: Members, isLogLine: IsLogLine): JsonObject {
    const fields = new Fields(record);
    const { event, displaced } = this.fill(fields, members);
    event.action ??= this.defaultAction(event, isLogLine);
    event.occurredAt = this.timeOf(event.occurredAt);

    const { metadata, ...unmapped } = fields.rest();
    const rest = { ...displaced, ...unmapped };
    if (members === OWN_MEMBERS && Object.keys(rest).length === 0) return { ...event, metadata };
    const message = event.message === '' ? undefined : event.message;
    return { ...event, message, metadata: compact(mergeInto(rest, 'metadata', metadata && unpack(metadata))) };
  }

  /** `displaced` has the values that the source gave to members that the user's mapping then filled. */
  private fill(fields: Fields, members: Members): { event: JsonObject; displaced: JsonObject } {
    const [event, displaced]: [JsonObject, JsonObject] = [{}, {}];
    const inners: [Member, string, Json][] = [];
    for (const assignment of this.options.assignments) {
      const { member, inner } = assignment;
      if (inner === undefined) event[member] ??= this.valueOf(assignment, fields, CONVERSIONS[member]);
      else if (!inners.some((filled) => filled[0] === member && filled[1] === inner)) {
        const value = this.valueOf(assignment, fields, inner === 'id' ? asText : asIs);
        if (value !== undefined) inners.push([member, inner, value]);
      }
    }
    // A field's name is only a hint of its meaning, and the user has said better.
    if (members === LOG_MEMBERS || members === TABLE_MEMBERS) fields.keepTaken();
    for (const member of MEMBERS) event[member] ??= members[member]?.(fields);
    for (const [member, inner, value] of inners) {
      const before = setInner(event, member, inner, value);
      if (before !== undefined && before !== value) displaced[`${member}.${inner}`] = before;
    }
    return { event, displaced };
  }

  private timeOf(written: Json | undefined): string | undefined {
    if (written !== undefined) return this.times.read(written);
    if (this.isMapped('occurredAt')) throw new BadRecord('has no time in the field that --map names');
    this.notify('Records with no time get the time of the import. If they have one, use --map time=FIELD.');
    return undefined;
  }

  private isMapped(member: Member): boolean {
    return this.options.assignments.some((assignment) => assignment.member === member);
  }

  private valueOf({ member, field, value }: Assignment, fields: Fields, convert: Convert<Json>): Json | undefined {
    if (field === undefined) return convert(value ?? null) ?? value;
    const taken = fields.take([field, field.replace(/^attributes\./, '')], convert);
    if (taken !== undefined) return taken;
    const isAbsent = fields.get(field) === undefined;
    this.notify(
      isAbsent
        ? `Some records have no ${field}, which --map names.`
        : `Some values of ${field} cannot be the ${member}, and stay in the metadata.`,
    );
    return undefined;
  }

  private defaultAction({ message, severity, occurredAt }: JsonObject, isLogLine: IsLogLine): string {
    const readsLikeLog = message !== undefined && (severity ?? occurredAt) !== undefined && !this.isMapped('action');
    if (isLogLine === 'yes' || (isLogLine === 'perhaps' && readsLikeLog)) return 'log';
    throw new BadRecord('has no action: name its field with --map action=FIELD, or give one with --set action=NAME');
  }
}

function presetFor(record: JsonObject): Preset | undefined {
  for (const preset of PRESETS.values()) if (preset.recognises(record)) return preset;
  return undefined;
}
