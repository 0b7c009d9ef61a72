// The transmitted pulse, as samples.
import { InputError } from '../core/errors.js';
import { conjugated, energyOf, powersOf, sliceIq } from '../core/iq.js';
import { LIMITS } from '../core/limits.js';
import { SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { formatQuantity } from '../core/quantity.js';
import { missingSetting } from './resolve.js';
import type { Settings } from './settings.js';

/** Any other waveform is the path of a file, which becomes "samples" when it has been read. */
const NAMED_WAVEFORMS = ['none', 'lfm', 'barker13', 'burst', 'samples'] as const;
export const WAVEFORM_SETTINGS = ['waveform', 'waveformSamples', 'bandwidthHz', 'pulseWidthSeconds'] as const;
const BARKER_13 = [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1];

export const waveformOf = ({ waveform = 'none' }: Settings) =>
  NAMED_WAVEFORMS.find((name) => name === waveform.toLowerCase());

/** Samples a second along range, which the gate spacing also tells. */
export const rangeRateOf = ({ sampleRateHz, gateSpacingMetres }: Settings): number | undefined =>
  sampleRateHz ?? (gateSpacingMetres && SPEED_OF_LIGHT_MPS / (2 * gateSpacingMetres));

function lengthOf(
  settings: Settings,
  seconds: number,
  fewest: number,
  source: string,
): { rate: number; samples: number } {
  const rate = rangeRateOf(settings);
  if (!rate) throw missingSetting(source, 'sampleRateHz', 'the sample rate, which the waveform needs');
  const samples = seconds * rate;
  if (!(Math.round(samples) >= fewest && samples <= LIMITS.storedPulseSamples))
    throw new InputError(
      `A pulse of ${formatQuantity(seconds, 's')} is ${Number(samples.toPrecision(4))} samples, and this waveform takes ${fewest} to ${LIMITS.storedPulseSamples}. Check --pulse-width and its unit.`,
    );
  return { rate, samples };
}

/** exp(jπ·(B/τ)·t²), with t counted from the middle of the pulse. The first sample is at its very start. */
function chirpOf(settings: Settings, source: string): Float32Array {
  const { bandwidthHz, pulseWidthSeconds } = settings;
  if (!bandwidthHz) throw missingSetting(source, 'bandwidthHz', 'the width of its chirp');
  if (!pulseWidthSeconds) throw missingSetting(source, 'pulseWidthSeconds', 'the length of its chirp');
  const { rate, samples } = lengthOf(settings, pulseWidthSeconds, 2, source);
  const gateRate = rate / (settings.decimation ?? 1);
  if (Math.abs(bandwidthHz) > gateRate * (1 + 1e-6))
    throw new InputError(
      `A chirp of ${formatQuantity(Math.abs(bandwidthHz), 'Hz')} does not fit in gates at ${formatQuantity(gateRate, 'S/s')}. Check --bandwidth, --sample-rate and --decimate.`,
    );
  if (Math.abs(bandwidthHz) * pulseWidthSeconds < 1)
    throw new InputError(
      `A sweep of ${formatQuantity(bandwidthHz, 'Hz')} is too narrow to compress. Check --bandwidth and its unit.`,
    );
  const count = Math.round(samples);
  return new Float32Array(2 * count).map((_, k) => {
    const seconds = ((k >> 1) - samples / 2) / rate;
    return (k % 2 ? Math.sin : Math.cos)(((Math.PI * bandwidthHz) / pulseWidthSeconds) * seconds ** 2);
  });
}

/** A chip lasts a thirteenth of the pulse, or one over the bandwidth, or else one gate. A sample is the mean over its time. */
function barkerOf(settings: Settings, source: string): Float32Array {
  const { bandwidthHz, pulseWidthSeconds = bandwidthHz && 13 / Math.abs(bandwidthHz), decimation = 1 } = settings;
  const samples = pulseWidthSeconds
    ? lengthOf(settings, pulseWidthSeconds, 13 * decimation, source).samples
    : 13 * decimation;
  const chip = samples / 13;
  const overlap = (sample: number, n: number): number =>
    Math.max(0, Math.min(sample + 1, (n + 1) * chip) - Math.max(sample, n * chip));
  return new Float32Array(2 * Math.round(samples)).map((_, k) =>
    k % 2 ? 0 : BARKER_13.reduce((sum, sign, n) => sum + sign * overlap(k >> 1, n), 0),
  );
}

/** Without the silence at its ends, and with a mean power of 1. */
export function normalisedPulse(iq: Float32Array): Float32Array {
  const powers = powersOf(iq);
  const least = 1e-6 * powers.reduce((most, power) => Math.max(most, power), 0);
  const isOn = (power: number): boolean => power > least;
  const pulse = sliceIq(iq, powers.findIndex(isOn), powers.findLastIndex(isOn) + 1) as Float32Array;
  const rms = Math.sqrt(energyOf(pulse) / (pulse.length / 2));
  if (!(rms > 0 && Number.isFinite(rms)))
    throw new InputError('The samples of the waveform are all zero, or not all finite.');
  return pulse.map((value) => value / rms);
}

/** The pulse as it is sent. Undefined where there is none, or where it has yet to be learnt. */
export function sentPulseOf(settings: Settings, source: string): Float32Array | undefined {
  const { waveform, waveformSamples } = settings;
  const name = waveformOf(settings);
  if (!name) throw new InputError(`${source} names the waveform "${waveform}", which is not known. Pass --waveform.`);
  if (name === 'lfm') return chirpOf(settings, source);
  if (name === 'barker13') return barkerOf(settings, source);
  if (name !== 'samples') return undefined;
  if (!waveformSamples || waveformSamples.length % 2 === 1)
    throw new InputError('The waveform "samples" needs "waveformSamples", with an I and a Q for each.');
  return normalisedPulse(Float32Array.from(waveformSamples));
}

/** From the sense in which a pulse is sent to that of the receiver's samples, or back. */
export const inSenseOf = ({ swapIq }: Pick<Settings, 'swapIq'>, pulse: Float32Array): Float32Array =>
  swapIq ? conjugated(pulse) : pulse;

export const settingsForPulse = (pulse: Float32Array): Settings => ({
  waveform: 'samples',
  waveformSamples: [...pulse],
});
