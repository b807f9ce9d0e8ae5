import type { Json, JsonObject } from './policy.js';

// Both return their input when nothing in it changed, so that a caller can tell by identity. `undefined` removes.

export function mapItems(items: Json[], map: (item: Json, index: number) => Json | undefined): Json[] {
  let copy: Json[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const mapped = map(items[index] as Json, index);
    if (mapped !== items[index]) copy ??= items.slice(0, index);
    if (mapped !== undefined) copy?.push(mapped);
  }
  return copy ?? items;
}

export function mapMembers(
  object: JsonObject,
  map: (value: Json, name: string) => Json | undefined,
  rename?: (name: string) => string,
): JsonObject {
  const names = Object.keys(object);
  let copy: Map<string, Json | undefined> | undefined;
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    const value = object[name];
    if (value === undefined) continue;
    const mapped = map(value, name);
    const base = rename ? rename(name) : name;
    if (mapped !== value || base !== name) copy ??= new Map(names.slice(0, index).map((kept) => [kept, object[kept]]));
    if (!copy || mapped === undefined) continue;
    copy.set(copy.has(base) ? `${base} (${index + 1})` : base, mapped);
  }
  return copy ? Object.fromEntries(copy) : object;
}
