// From the converter's rate to the gates': a shift in frequency, a low-pass filter and decimation.
import { range } from 'd3-array';
import { InputError } from '../core/errors.js';
import { energyOf } from '../core/iq.js';
import { lowPass } from '../core/low-pass.js';
import { decibels, fold } from '../core/physics.js';
import { formatQuantity } from '../core/quantity.js';
import { isRealFormat } from '../core/sample-format.js';
import type { Radar } from '../core/signal.js';
import { missingSetting, withoutUndefined } from './resolve.js';
import type { ResolvedSettings } from './settings.js';
import { rangeRateOf, sentPulseOf, settingsForPulse } from './waveform.js';

/** With this many taps for each output, the filter is flat to 0.38 of the gates' rate, and 70 dB down from 0.62. */
const TAPS_A_GATE = 18;
const LOWEST_CUTOFF = 1 / 2048;

export interface FrontEnd {
  /** Where the carrier lies, in cycles a sample. */
  readonly cycles: number;
  readonly decimation: number;
  /** An odd number, and symmetrical. */
  readonly taps: Float64Array;
  /** With one gate, as with burst sync, the samples are one stream. Otherwise each pulse is filtered by itself. */
  readonly isStream: boolean;
}

const isContinuousWave = ({ sync, gates }: ResolvedSettings): boolean => sync === 'none' && gates === 1;

function cyclesOf(settings: ResolvedSettings, source: string): number {
  const { ifHz = 0, prtSeconds, format } = settings;
  const rate = isContinuousWave(settings) && prtSeconds ? 1 / prtSeconds : rangeRateOf(settings);
  if (ifHz === 0) return 0;
  if (!rate) throw missingSetting(source, 'sampleRateHz', 'the sample rate, which --if needs');
  // A real IF may be undersampled.
  if (Math.abs(ifHz) > rate / 2 && !isRealFormat(format))
    throw new InputError(
      `An offset of ${formatQuantity(ifHz, 'Hz')} lies outside samples at ${formatQuantity(rate, 'S/s')}. Check --if.`,
    );
  return fold(ifHz / rate, 0.5);
}

export function frontEndOf(settings: ResolvedSettings, source: string): FrontEnd | undefined {
  const { format, ifHz, decimation = 1, gateRangesMetres, pulsesPerFrame, sync } = settings;
  const isReal = isRealFormat(format);
  if (isReal && !ifHz)
    throw new InputError(
      `${source} holds real-valued samples (${format}). Velocity needs complex I/Q, or their IF as --if.`,
    );
  if (!ifHz && decimation === 1) return undefined;
  if (gateRangesMetres || (pulsesPerFrame && isContinuousWave(settings)))
    throw new InputError(`The samples of ${source} are not one even series, which --if and --decimate need.`);
  const cycles = cyclesOf(settings, source);
  // A real signal has a mirror image, which the filter must also keep out.
  const cutoff = Math.min(0.5 / decimation, isReal ? Math.abs(fold(2 * cycles, 0.5)) / 2 : 0.5);
  if (cutoff < LOWEST_CUTOFF)
    throw new InputError(
      `An IF of ${formatQuantity(ifHz ?? 0, 'Hz')} lies on its own mirror image at this sample rate. Check --if.`,
    );
  const taps = cutoff === 0.5 ? Float64Array.of(1) : lowPass(cutoff, Math.ceil(TAPS_A_GATE / (4 * cutoff)));
  // Half of a real signal's amplitude is in that image. Making it up lets a full-scale sine read 0 dB.
  return {
    cycles,
    decimation,
    taps: taps.map((tap) => (isReal ? 2 * tap : tap)),
    isStream: sync === 'burst' || isContinuousWave(settings),
  };
}

const noiseGainDbOf = ({ taps }: FrontEnd): number => decibels(energyOf(taps));

export function noiseOf(frontEnd: FrontEnd): Pick<Radar, 'noiseGainDb' | 'noiseCorrelation'> {
  const { taps, decimation } = frontEnd;
  const overlapAt = (lag: number): number =>
    taps.reduce((sum, tap, k) => sum + tap * (taps[k + lag] ?? 0), 0) / energyOf(taps);
  return {
    noiseGainDb: noiseGainDbOf(frontEnd),
    noiseCorrelation: range(decimation, Math.min(taps.length, 64 * decimation), decimation).map(overlapAt),
  };
}

function decimated(pulse: Float32Array, { taps, decimation }: FrontEnd): Float32Array {
  const reach = (taps.length - 1) / 2;
  return new Float32Array(2 * Math.ceil(pulse.length / 2 / decimation)).map((_, k) =>
    taps.reduce((sum, tap, n) => sum + tap * (pulse[2 * ((k >> 1) * decimation + n - reach) + (k % 2)] ?? 0), 0),
  );
}

/** The settings that describe what the front end puts out. The user's describe the samples as they are stored. */
export function afterFrontEnd(settings: ResolvedSettings, source: string): ResolvedSettings {
  const frontEnd = frontEndOf(settings, source);
  if (!frontEnd) return settings;
  const { sampleRateHz, gateSpacingMetres, prtSeconds, gates, noiseDb, noiseVDb, dbzOffsetDb, format } = settings;
  const { decimation, isStream } = frontEnd;
  const plus = (db: number | undefined, gainDb: number): number | undefined => (db === undefined ? db : db + gainDb);
  const pulse = sentPulseOf(settings, source);
  const signalGainDb = isRealFormat(format) ? -decibels(2) : 0;
  return withoutUndefined({
    ...settings,
    ...(pulse && settingsForPulse(decimated(pulse, frontEnd))),
    format: 'cf32_le',
    ifHz: undefined,
    decimation: undefined,
    bits: undefined,
    justify: undefined,
    sampleRateHz: sampleRateHz && sampleRateHz / decimation,
    gateSpacingMetres: gateSpacingMetres && gateSpacingMetres * decimation,
    prtSeconds: prtSeconds && isContinuousWave(settings) ? prtSeconds * decimation : prtSeconds,
    gates: gates && !isStream ? Math.ceil(gates / decimation) : gates,
    noiseDb: plus(noiseDb, noiseGainDbOf(frontEnd)),
    noiseVDb: plus(noiseVDb, noiseGainDbOf(frontEnd)),
    noiseCrossDb: plus(settings.noiseCrossDb, noiseGainDbOf(frontEnd)),
    shortGates: settings.shortGates && Math.ceil(settings.shortGates / decimation),
    dbzOffsetDb: plus(dbzOffsetDb, signalGainDb),
    dbz0Db: plus(settings.dbz0Db, signalGainDb + noiseGainDbOf(frontEnd)),
  });
}
