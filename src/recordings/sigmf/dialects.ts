// Metadata as other programs write it, put into the standard's form.

import * as z from 'zod';
import { InputError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { OpenRequest } from '../format.js';

const positive = z.number().positive().optional().catch(undefined);
const globalSchema = z.looseObject({ 'core:datatype': z.string() });

const plasmaSchema = z.looseObject({
  global: globalSchema,
  captures: z.array(z.unknown()).max(0).optional(),
  'core:sample_rate': z.number().positive(),
  'core:rx_freq': positive,
  'core:frequency': positive,
  'radar:prf': positive,
});

/** gr-plasma puts its keys outside "global", has no captures, and names a type by the size of a whole sample. */
export function fromPlasma(json: unknown, name: string): { json: unknown; note?: string } {
  const found = plasmaSchema.safeParse(json).data;
  if (!found) return { json };
  const { global, 'core:sample_rate': rate, 'radar:prf': prf } = found;
  const isMislabelled = global['core:datatype'] === 'cf64_le';
  const gates = rate / (prf ?? Number.NaN);
  return {
    json: {
      global: {
        'core:sample_rate': rate,
        'radar:prf': prf,
        'pulsepair:settings': { gates: Number.isInteger(gates) && gates <= LIMITS.gates ? gates : undefined },
        ...global,
        ...(isMislabelled && { 'core:datatype': 'cf32_le' }),
      },
      captures: [{ 'core:sample_start': 0, 'core:frequency': found['core:rx_freq'] ?? found['core:frequency'] }],
    },
    note: isMislabelled ? `${name} is laid out as gr-plasma writes, so its cf64_le is read as cf32_le.` : undefined,
  };
}

const realSchema = z.looseObject({
  global: globalSchema.extend({ 'core:num_channels': z.int().min(2).multipleOf(2) }),
});

/** Two real channels may be I and Q, as from a WAV file, or two microphones. Only the user knows. */
export function fromRealPairs(json: unknown, name: string, { realPairs, given }: OpenRequest): unknown {
  const found = realSchema.safeParse(json).data;
  if (!found || !/^r[fiu]\d/.test(found.global['core:datatype'])) return json;
  if (!realPairs && given?.ifHz !== undefined) return json;
  const { 'core:datatype': datatype, 'core:num_channels': channels } = found.global;
  if (!realPairs)
    throw new InputError(
      `${name} holds ${channels} channels of real-valued samples (${datatype}). If they are I and Q, pass --real-pairs, and if they are an IF, --if.`,
    );
  return {
    ...found,
    global: { ...found.global, 'core:datatype': `c${datatype.slice(1)}`, 'core:num_channels': channels / 2 },
  };
}
