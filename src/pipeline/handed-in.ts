// Checks on pulses and dwells that a program built itself. The kernels would read them without a murmur.
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { InputError, typeNameOf } from '../core/errors.js';
import type { StreamEvent } from '../core/events.js';
import { type Iq, isIq } from '../core/iq.js';
import { checkDwellSize, checkStaggeredHits, LIMITS } from '../core/limits.js';
import { staggerOf } from '../core/physics.js';
import type { CleanedDwell, Dwell, Pulses, Radar } from '../core/signal.js';
import { STAMP_NAMES, type Stamps } from '../core/stamps.js';
import { isOwnRadar } from '../profile/radar.js';
import { validate } from '../profile/validate.js';

const positive = z.number().positive();
const radarSchema = z.looseObject({
  frequencyHz: positive,
  prtSeconds: positive,
  longPrtSeconds: positive.optional(),
  hits: z.int().optional(),
  rangeMetres: z.custom((ranges) => Object(ranges).length > 0, 'must be a Float64Array with the range of each gate'),
  swapIq: z.boolean().optional(),
  pulsesPerFrame: z.int().min(1).optional(),
  noiseDb: z.array(z.number().or(z.nan())).optional(),
  dbzOffsetDb: z.number().optional(),
  zdrCorrectionDb: z.number().optional(),
  compression: z
    .looseObject({
      pulse: z
        .instanceof(Float32Array)
        .refine(
          ({ length }) => length >= 2 && length % 2 === 0 && length <= 2 * LIMITS.pulseSamples,
          `must hold 1 to ${LIMITS.pulseSamples} pairs of I and Q`,
        ),
      gates: z.int().min(1),
      blindGates: z.int().min(0),
    })
    .optional(),
});

function checkRadar(radar: Radar): void {
  if (isOwnRadar(radar)) return;
  const { prtSeconds, longPrtSeconds } = validate(radarSchema, radar, 'The radar');
  if ((radar.compression?.pulse.length ?? 0) > 2 * radar.rangeMetres.length)
    throw new InputError('The radar: its pulse is longer than its gates.');
  if (longPrtSeconds && !(longPrtSeconds > prtSeconds && staggerOf(prtSeconds, longPrtSeconds)))
    throw new InputError('The radar: prtSeconds over longPrtSeconds must be 2/3, 3/4 or 4/5.');
}

function checkChannels(channels: readonly Iq[], rows: number, row: 'hits' | 'pulses', gates: number): void {
  if (!Array.isArray(channels) || channels.length < 1 || channels.length > 2)
    throw new InputError('channels must be a list of one or two arrays of I, Q, I, Q, …');
  for (const iq of channels) {
    if (!isIq(iq))
      throw new InputError(`channels must hold Int8Array, Int16Array or Float32Array, not ${typeNameOf(iq)}.`);
    if (iq.length !== 2 * rows * gates || iq.constructor !== channels[0].constructor) {
      throw new InputError(
        `Each channel of ${rows} ${row} and ${gates} gates must hold ${2 * rows * gates} values of one type, not a ${typeNameOf(iq)} of ${iq.length}.`,
      );
    }
  }
}

function checkLength(name: string, values: ArrayLike<number> | undefined, length: number): void {
  if (values !== undefined && !(ArrayBuffer.isView(values) && values.length === length))
    throw new InputError(
      `${name} must be a typed array of ${length} values, not ${typeNameOf(values)} of ${values?.length}.`,
    );
}

export function checkStamps(stamps: Stamps, pulses: number): void {
  for (const name of STAMP_NAMES) checkLength(`stamps.${name}`, stamps[name], pulses);
}

function checkTimed(stamps: Stamps | undefined): void {
  if (!(stamps?.timeSeconds instanceof Float64Array))
    throw new InputError('stamps.timeSeconds must be a Float64Array with the time of each pulse.');
}

/** A new radar ends a dwell. One that a program rebuilds alike for every block must not, or no dwell would form. */
export function sameRadars(): (input: Pulses | StreamEvent) => Pulses | StreamEvent {
  let last: Radar | undefined;
  return (input) => {
    if (input?.kind !== 'pulses' || input.radar === last) return input;
    if (last && !isOwnRadar(input.radar) && isDeepStrictEqual(input.radar, last)) return { ...input, radar: last };
    last = input.radar;
    return input;
  };
}

/** Makes the check for one stream of pulses. A dwell joins several blocks, so they must be alike. */
export function pulseChecker(): (input: Pulses | StreamEvent) => void {
  let last: Pulses | undefined;
  return (input) => {
    if (input?.kind === 'gap' || input?.kind === 'warning') return;
    if (input?.kind !== 'pulses')
      throw new InputError(
        `frameDwells takes objects whose kind is "pulses", "gap" or "warning", not ${typeNameOf(input)}.`,
      );
    const { radar, count, channels, stamps, clipped } = input;
    if (!last || radar !== last.radar) checkRadar(radar);
    if (!(Number.isInteger(count) && count >= 0))
      throw new InputError(`count must be a number of pulses, not ${count}.`);
    const gates = radar.rangeMetres.length;
    checkChannels(channels, count, 'pulses', gates);
    checkTimed(stamps);
    checkStamps(stamps, count);
    checkLength('clipped', clipped, count * gates);
    const isAlike =
      channels.length === last?.channels.length && channels[0].constructor === last.channels[0].constructor;
    if (radar === last?.radar && !isAlike)
      throw new InputError('The number and type of the channels cannot change while the radar stays the same.');
    last = input;
  };
}

export function checkDwell(dwell: Dwell | CleanedDwell): void {
  if (dwell?.hits === undefined) throw new InputError('That is not a dwell. Put frameDwells() first in the pipe.');
  const { radar, hits, gates, channels, stamps, quality } = dwell;
  checkRadar(radar);
  checkDwellSize(hits, gates);
  if (radar.longPrtSeconds) checkStaggeredHits(hits);
  if (radar.rangeMetres.length !== gates)
    throw new InputError(`The dwell has ${gates} gates, but its radar has ${radar.rangeMetres.length} ranges.`);
  checkChannels(channels, hits, 'hits', gates);
  checkTimed(stamps);
  checkLength('quality', quality, gates);
  if (!('flags' in dwell)) return;
  checkLength('flags', dwell.flags, hits * gates);
  checkLength('weights', dwell.weights, hits * gates);
}
