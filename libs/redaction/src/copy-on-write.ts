import type { Json, JsonObject } from './policy.js';

// The first two return their input when nothing in it changed, so that a caller can tell by identity. `undefined` removes.

export function mapItems(items: Json[], map: (item: Json, index: number) => Json | undefined): Json[] {
  let copy: Json[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const mapped = map(items[index] as Json, index);
    if (mapped !== items[index]) copy ??= items.slice(0, index);
    if (mapped !== undefined) copy?.push(mapped);
  }
  return copy ?? items;
}

export function mapMembers(object: JsonObject, map: (value: Json, name: string) => Json | undefined): JsonObject {
  let copy: JsonObject | undefined;
  for (const name of Object.keys(object)) {
    const value = object[name];
    if (value === undefined) continue;
    const mapped = map(value, name);
    if (mapped === value) continue;
    // The spread makes even `__proto__` an own member, so assigning to it is safe.
    copy ??= { ...object };
    if (mapped === undefined) Reflect.deleteProperty(copy, name);
    else copy[name] = mapped;
  }
  return copy ?? object;
}

/** Names that become the same are told apart by their place, so that no member is lost. */
export function mapNames(object: JsonObject, map: (name: string) => string): JsonObject {
  const renamed = new Map<string, Json | undefined>();
  for (const [name, value] of Object.entries(object)) {
    let mapped = map(name);
    while (renamed.has(mapped)) mapped += ` (${renamed.size + 1})`;
    renamed.set(mapped, value);
  }
  return Object.fromEntries(renamed);
}
