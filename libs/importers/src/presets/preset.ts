import type { Json, JsonObject } from '#events';
import type { Fields } from '../mapping/fields.js';
import type { Member } from '../mapping/usual-names.js';

/** How one source's records fill an event. A member's function runs only if the user has not mapped that member. */
export type Members = Partial<Record<Member, (fields: Fields) => Json | undefined>>;

export interface Preset {
  recognises(record: JsonObject): boolean;
  /** Brings a record into the shape that `members` reads. */
  unwrap?(record: JsonObject): JsonObject;
  members: Members;
}
