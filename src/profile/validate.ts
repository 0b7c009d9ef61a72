import { closest, distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { InputError } from '../core/errors.js';
import { asMeant } from './as-typed.js';

/** The known name that `name` was probably meant to be. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const plainKnown = known.map(plain);
  const typed = plain(name).slice(0, 64);
  if (known.length === 0 || typed === '') return undefined;
  const best = closest(typed, plainKnown);
  if (distance(typed, best) <= Math.max(2, typed.length / 4)) return known[plainKnown.indexOf(best)];
  // A unit left off or got wrong: "prt" or "prtMs" for "prtSeconds".
  return known.find((candidate) => typed.startsWith(plain(candidate.replace(/[A-Z][a-z]*$/, ''))));
}

function explainUnknownKey(key: string, shape: z.ZodRawShape): string {
  const holder = Object.keys(shape).find((name) => {
    let inner = shape[name];
    while (inner instanceof z.ZodOptional || inner instanceof z.ZodPrefault || inner instanceof z.ZodDefault) {
      inner = inner.unwrap();
    }
    return inner instanceof z.ZodObject && Object.hasOwn(inner.shape, key);
  });
  if (holder) return `has "${key}" in the wrong place. Move it inside "${holder}"`;
  const meant = nearestName(key, Object.keys(shape));
  const remedy = meant ? `Did you mean "${meant}"?` : `The keys are ${Object.keys(shape).join(', ')}`;
  return `has the unknown key "${key}". ${remedy}`;
}

const shown = (value: unknown): string =>
  (typeof value === 'bigint'
    ? `${value}n`
    : typeof value === 'number'
      ? String(value)
      : String(JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}n` : part)))
  ).slice(0, 60);

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  object: 'an object',
  array: 'a list',
  tuple: 'a list',
};

const explain: z.core.$ZodErrorMap = (issue) => {
  const given = `not ${shown(issue.input)}`;
  const entries = 'origin' in issue && issue.origin === 'array' ? ' entries long' : '';
  switch (issue.code) {
    case 'unrecognized_keys':
      return explainUnknownKey(issue.keys[0], issue.inst instanceof z.ZodObject ? issue.inst.shape : {});
    case 'invalid_type': {
      const type = TYPE_NAMES[issue.expected] ?? issue.expected;
      return issue.input === undefined ? `is missing. Add it, as ${type}` : `must be ${type}, ${given}`;
    }
    case 'invalid_value': {
      const choices = issue.values.join(', ');
      return issue.input === undefined ? `is missing. Add one of ${choices}` : `must be one of ${choices}, ${given}`;
    }
    case 'too_small':
      return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}${entries}, ${given}`;
    case 'too_big':
      return `must be ${issue.inclusive ? 'at most' : 'under'} ${issue.maximum}${entries}, ${given}`;
    case 'invalid_union':
      if (issue.input === undefined) return 'is missing. Add it';
      return 'options' in issue
        ? `must be one of ${String(issue.options).replaceAll(',', ', ')}`
        : `cannot be ${shown(issue.input)}`;
    default:
      return undefined;
  }
};

/** Checks a value against its schema. The error names `subject`, the key, and the fix. */
export function validate<Schema extends z.ZodType>(schema: Schema, value: unknown, subject: string): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  // A misspelt key also shows as a missing one, and the misspelling is the more useful to hear of.
  const { issues } = result.error;
  const { path, message } = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const place = path.length > 0 ? `${subject}: ${toDotPath(path)}` : subject;
  throw new InputError(`${place} ${message}${message.endsWith('?') ? '' : '.'}`);
}

/** Like `validate`, for what a person typed. Use the result, which may differ from the value. */
export function validateTyped<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  return schema.safeParse(value).data ?? validate(schema, asMeant(schema, value), subject);
}

/** The keys with which every JSON file of ours begins. */
export const documentKeys = (version: number) => ({
  $schema: z.string().optional(),
  version: z.literal(version).describe('The version of this file format.'),
  description: z.string().optional(),
});

/** Like `validate`, but a file from a later release is named as such, not as full of unknown keys. */
export function validateDocument<Schema extends z.ZodType>(
  schema: Schema,
  newestVersion: number,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const version = value instanceof Object && 'version' in value ? value.version : undefined;
  if (typeof version === 'number' && version > newestVersion) {
    throw new InputError(
      `${subject} has version ${version}, and this release reads up to ${newestVersion}. Upgrade pulsepair.`,
    );
  }
  return validateTyped(schema, value, subject);
}

export const functionSchema = z.custom((value) => typeof value === 'function', 'must be a function');
