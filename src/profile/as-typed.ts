// Values as people type them: words in any case, numbers with units or in hex, and 0x before hex bytes.
import type * as z from 'zod';
import { InputError } from '../core/errors.js';
import { parseQuantity, type Unit } from '../core/quantity.js';

/** Units are in the names of keys. */
const UNIT_OF_ENDING: [RegExp, Unit][] = [
  [/Hz$/, 'hertz'],
  [/[sS]econds$/, 'seconds'],
  [/Metres$/, 'metres'],
  [/Db$/, 'decibels'],
  [/Mps$/, 'velocity'],
  [/Bytes$/, 'bytes'],
];

function numberIn(text: string, path: readonly PropertyKey[]): number | undefined {
  const key = path.findLast((step) => typeof step === 'string') ?? '';
  try {
    return parseQuantity(text, UNIT_OF_ENDING.find(([ending]) => ending.test(key))?.[1] ?? 'plain', key);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function meantBy(text: string, issue: z.core.$ZodIssue): unknown {
  if (issue.code === 'invalid_format') return text.replace(/\b0x/gi, '');
  if (issue.code === 'invalid_type')
    return ['number', 'int'].includes(issue.expected) ? numberIn(text, issue.path) : undefined;
  const choices = issue.code === 'invalid_value' ? issue.values : 'options' in issue ? [issue.options].flat() : [];
  const word = text.trim().toLowerCase();
  return choices.find((choice) => String(choice).toLowerCase() === word || choice === numberIn(text, issue.path));
}

function replaced(value: unknown, [step, ...rest]: readonly PropertyKey[], change: (old: unknown) => unknown): unknown {
  if (step === undefined) return change(value);
  if (!(value instanceof Object && Object.hasOwn(value, step))) return value;
  const inner = replaced(Reflect.get(value, step), rest, change);
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [step]: inner });
}

/** One mending can uncover the next, as the name of a driver does its keys. */
const ROUNDS = 3;
const MOST_MENDED = 1000;

/** A copy in which each text that the schema refuses is what it plainly stands for, if anything. */
export function asMeant(schema: z.ZodType, typed: unknown): unknown {
  let value = typed;
  for (let round = 0; round < ROUNDS; round++) {
    const issues = schema.safeParse(value).error?.issues.slice(0, MOST_MENDED);
    if (!issues) break;
    for (const issue of issues)
      value = replaced(value, issue.path, (old) => (typeof old === 'string' ? (meantBy(old, issue) ?? old) : old));
  }
  return value;
}
