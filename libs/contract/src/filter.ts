import { z } from 'zod';
import { LIMITS, OUTCOMES, SEVERITIES, severityOf } from '#events';
import { EXACT_FILTERS, isPath, NEGATION, type PATH_ROOTS, withoutNegation } from '#filter';
import { idSchema, timeSchema } from './values.js';

function oneOf<const Word extends string>(words: readonly [Word, ...Word[]]) {
  const error = `must be one of ${words.join(', ')}`;
  return z
    .string(error)
    .meta({ enum: [...words] })
    .transform((word) => severityOf(word) ?? word.toLowerCase())
    .pipe(z.enum(words, error));
}

export const severitySchema = oneOf(SEVERITIES);

const MAX_VALUES = 100;
const MAX_PATHS = 20;
const MAX_PATH_LENGTH = 512;

/** One value, or several of which any may match. */
function anyOf<Output, Input>(value: z.ZodType<Output, Input>) {
  const several = z.array(value).min(1, 'must not be empty').max(MAX_VALUES, `must have at most ${MAX_VALUES} values`);
  return z.union([value, several], {
    error: ({ input, errors }) => errors[Array.isArray(input) ? 1 : 0]?.[0]?.message,
  });
}

const described = <Schema extends z.ZodType>(schema: Schema, description: string) =>
  schema.optional().meta({ description });

const ids = anyOf(idSchema);
const exactMembers = {
  action: described(ids, "Exact, or a prefix as auth.*. The service's own records show for * and tallystick.*."),
  actor: described(ids, "The actor's id."),
  target: described(ids, 'The id of any of the targets.'),
  outcome: described(anyOf(oneOf(OUTCOMES)), 'Exact.'),
  severity: described(anyOf(severitySchema), 'This or worse.'),
  service: described(ids, 'Exact.'),
  tag: described(ids, 'Any of the tags.'),
  requestId: described(ids, 'context.requestId'),
  traceId: described(ids, 'context.traceId'),
} satisfies Record<(typeof EXACT_FILTERS)[number], z.ZodType>;

const negatedMembers = Object.fromEntries(
  EXACT_FILTERS.map((name) => [
    NEGATION + name,
    exactMembers[name].meta({ description: `Leaves out what ${name} matches.` }),
  ]),
) as { [Name in keyof typeof exactMembers as `not.${Name}`]: (typeof exactMembers)[Name] };

/** The members that name one actor, one target and a time range. */
export const singleMembers = {
  actor: described(idSchema, "The actor's id."),
  target: described(idSchema, 'The id of any of the targets.'),
  from: described(timeSchema, 'The earliest occurredAt.'),
  to: described(timeSchema, 'The first occurredAt that is left out.'),
};

const filterMembers = {
  ...exactMembers,
  from: singleMembers.from,
  to: singleMembers.to,
  q: described(
    z.string('must be one string').min(1, 'must not be empty').max(200, 'must be at most 200 characters'),
    'Text in any value, in any letter case and Unicode form.',
  ),
  ...negatedMembers,
};

const pathValue = z
  .union([z.string(), z.number(), z.boolean()], 'must be a string, a number or a flag')
  .transform(String)
  .pipe(z.string().max(8 * LIMITS.idCharacters, 'is too long'));

const PATH_RULE = `is a path, so it must end in a member's name and have at most ${MAX_PATH_LENGTH} characters`;
const isUsablePath = (name: string) => isPath(name) && name.length <= MAX_PATH_LENGTH && !name.endsWith('.');

/** What counts can be grouped by. */
export const fieldSchema = z
  .string('must be one string')
  .refine(
    (name) => Object.hasOwn(exactMembers, name) || isUsablePath(name),
    `must be one of ${EXACT_FILTERS.join(', ')}, or a path such as context.ip`,
  );

type Paths<Value> = Partial<Record<`${'' | 'not.'}${(typeof PATH_ROOTS)[number]}.${string}`, Value | Value[]>>;
type WithPaths = { out: Paths<string>; in: Paths<string | number | boolean> };

/** A filter with other members beside it. Any name that it does not list must be a path. */
export function filterWith<Others extends z.ZodRawShape>(others: Others) {
  const members = { ...filterMembers, ...others };
  const refuseUnknownNames = (sent: object, context: z.RefinementCtx) => {
    const rest = Object.keys(sent).filter((name) => !Object.hasOwn(members, name));
    const keys = rest.filter((name) => !isPath(withoutNegation(name)));
    const unusable = rest.find((name) => !isUsablePath(withoutNegation(name)))?.slice(0, 100);
    if (keys.length > 0) context.addIssue({ code: 'unrecognized_keys', keys });
    else if (unusable) context.addIssue({ code: 'custom', path: [unusable], message: PATH_RULE });
    else if (rest.length > MAX_PATHS) context.addIssue(`must have at most ${MAX_PATHS} paths`);
  };
  const schema = z.object(members).catchall(anyOf(pathValue)).superRefine(refuseUnknownNames);
  return schema as unknown as z.ZodObject<typeof filterMembers & Others, WithPaths>;
}

export const filterSchema = filterWith({});

export type Filter = z.infer<typeof filterSchema>;
