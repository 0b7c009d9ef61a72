// A receiver's figures, from whatever a stretch of its samples holds: no signal, a tone, or bursts.
import { mean, median, quantile, range, sum } from 'd3-array';
import { fullScale, type Iq, powerAt, toFloatIq } from '../core/iq.js';
import { decibels } from '../core/physics.js';
import { isFloatFormat, isRealFormat } from '../core/sample-format.js';
import { balanced } from '../pipeline/balance.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { rangeRateOf } from '../profile/waveform.js';
import { burstsIn, FEWEST_BURSTS } from './bursts.js';
import { type Figures, finiteOnly } from './figures.js';
import { imageOfTone, imbalanceOf } from './imbalance.js';
import {
  binsAround,
  binsOverFloor,
  constantBeside,
  floorOf,
  LINE_REACH,
  type Line,
  linesOf,
  type Spectrum,
  spectrumOf,
} from './spectrum.js';
import { beatOf, stabilityOf } from './stability.js';

const [FEWEST_BINS, MOST_BINS] = [64, 2 ** 14];
const PROBES = 8191;
const CARRIER_LAG = 37;
/** A line is a tone, and not a spur, where it has this many times the power of all else. */
const TONE_CONTRAST = 4;
/** An echo that changes by more from pulse to pulse is rain, and no stand-in for a burst. */
const MOST_STEADY_DB = 1;
/** Nor is one that stands less than this many times over the samples around it. */
const LEAST_TARGET_CONTRAST = 50;

/** Unbroken samples of the first channel. */
export interface Stretch {
  readonly settings: ResolvedSettings;
  readonly iq: Iq;
  /** Of each pulse, where the source stamps them. */
  readonly times: readonly number[];
}

export interface Measurement {
  readonly figures: Figures;
  readonly spectrum?: Spectrum;
  /** Of the samples that follow one another in the spectrum. */
  readonly rateHz: number;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The codes from the lowest to the highest, in steps of the bits that change. */
function bitsInUse(iq: Iq): number {
  const codes =
    iq instanceof Float32Array
      ? Float64Array.from(iq.subarray(0, 2 ** 18), (value) => Math.round(value * 2 ** 23))
      : iq;
  const bits = [0, 1].map((part) => {
    let [lowest, highest, step] = [codes[part], codes[part], 0];
    for (let k = part; k < codes.length; k += 2) {
      if (codes[k] < lowest) lowest = codes[k];
      if (codes[k] > highest) highest = codes[k];
      // The highest code is filled with ones below the converter's own bits.
      if (step !== 1 && codes[k] !== fullScale(iq) - 1) step = gcd(Math.abs(codes[k] - codes[part]), step);
    }
    return Math.log2((highest - lowest) / (step || 1) + 1);
  });
  return Math.max(...bits);
}

const probesOf = (iq: Float32Array): number[] =>
  range(PROBES).map((k) => Math.floor(((k * 0.6180339887) % 1) * (iq.length / 2)));

function shift(iq: Float32Array, [i, q]: readonly number[]): void {
  for (let k = 0; k < iq.length; k += 2) {
    iq[k] = iq[k] - i || 0;
    iq[k + 1] = iq[k + 1] - q || 0;
  }
}

function ofSteadySignal(spectrum: Spectrum, rateHz: number, { format, ifHz = 0, swapIq }: ResolvedSettings): Figures {
  const { powers } = spectrum;
  const [bins, floor, isReal] = [powers.length, floorOf(spectrum), isRealFormat(format)];
  const all = linesOf(spectrum, floor);
  const inLines = new Set(binsOverFloor(spectrum, floor).flatMap((bin) => binsAround(bin, bins)));
  const noise = sum(powers, (power, bin) => (inLines.has(bin) ? floor[bin] : power));
  const isAt = (line: Line, cycles: number): boolean => Math.abs(line.cyclesPerSample - cycles) * bins < 1;
  const lines = all.filter((line) => !isAt(line, 0) && !(isReal && line.cyclesPerSample < 0));
  const [first] = lines;
  const others = lines.slice(1).filter((line) => !isAt(line, -first.cyclesPerSample));
  const tone = first && first.power > TONE_CONTRAST * (noise + sum(others, ({ power }) => power)) ? first : undefined;
  const spur = tone ? others[0] : first;
  const hertzOf = (line: Line): number =>
    (swapIq ? -1 : 1) * (line.cyclesPerSample * rateHz - (tone === line ? ifHz : 0));
  const isClearOfImage =
    tone &&
    !isReal &&
    Math.min(Math.abs(tone.cyclesPerSample), 0.5 - Math.abs(tone.cyclesPerSample)) * bins > 2 * LINE_REACH;
  const levelOf = ({ power }: Line): number => decibels((isReal ? 4 : 1) * power);
  return {
    noiseDb: decibels(noise),
    ...(spur && { spurDb: levelOf(spur), spurHz: hertzOf(spur) }),
    ...(tone && { toneDb: levelOf(tone), frequencyOffsetHz: hertzOf(tone) }),
    ...(isClearOfImage && imbalanceOf(imageOfTone(spectrum, tone))),
  };
}

/** The lower quartile of noise's power, over its mean, in complex and in real samples. */
const QUARTILE_SHARE = { complex: Math.log(4 / 3), real: 0.1015 };

/** Whether the spectrum holds at most twice the noise that the weakest samples show. Noise under one step shows none. */
function isMostlyNoise(iq: Float32Array, { noiseDb = Number.NaN }: Figures, isReal: boolean): boolean {
  const low = quantile(probesOf(iq), 0.25, (at) => powerAt(iq, at)) ?? 0;
  return low === 0 || !(noiseDb > decibels((2 * low) / QUARTILE_SHARE[isReal ? 'real' : 'complex']));
}

/** The power of a carrier in these samples, or 0. Unlike noise and echoes, it keeps its phase over many samples. */
function carrierIn(iq: Float32Array, places: readonly number[], limit: number): number {
  const pairs = places
    .filter((at) => powerAt(iq, at + CARRIER_LAG) <= limit)
    .map((at) => [2 * at, 2 * (at + CARRIER_LAG)]);
  const power = Math.hypot(
    mean(pairs, ([a, b]) => iq[a] * iq[b] + iq[a + 1] * iq[b + 1]) ?? 0,
    mean(pairs, ([a, b]) => iq[a + 1] * iq[b] - iq[a] * iq[b + 1]) ?? 0,
  );
  return power > 0.3 * (mean(places, (at) => powerAt(iq, at)) ?? 0) ? power : 0;
}

/** Undefined where no pulse keeps the beat. */
function ofBursts(
  iq: Float32Array,
  period: number,
  rateHz: number,
  { sync, gates = 1, ifHz = 0, swapIq }: ResolvedSettings,
): Figures | undefined {
  const probes = probesOf(iq);
  const quietOf = (): number[] => {
    const limit = 9 * (median(probes, (at) => powerAt(iq, at)) ?? 0);
    return probes.filter((at) => powerAt(iq, at) <= limit);
  };
  const middle = [0, 1].map((part) => median(probes, (at) => iq[2 * at + part]) ?? 0);
  shift(iq, middle);
  const quiet = quietOf();
  const rest = [0, 1].map((part) => mean(quiet, (at) => iq[2 * at + part]) ?? 0);
  shift(iq, rest);
  // Leaving out the noise's own peaks costs it 1.2% of its power.
  const noisePower = (mean(quietOf(), (at) => powerAt(iq, at)) ?? 0) / 0.988;
  const bursts = burstsIn(iq, period, Math.LN2 * noisePower);
  if (bursts.length < FEWEST_BURSTS) return undefined;

  const beat = beatOf(
    bursts.map(({ number }) => number),
    bursts.map(({ rise, fall }) => (rise + fall) / 2),
  );
  const carrier = carrierIn(iq, quietOf(), 9 * noisePower);
  const { figures, cyclesPerSample } = stabilityOf(iq, bursts, beat.period, noisePower);
  const burstPower = median(bursts, ({ rise, fall }) => powerAt(iq, Math.round((rise + fall) / 2))) ?? 0;
  // A carrier beats with the bursts just as their image does.
  if (decibels(carrier / burstPower) > -Number(figures.imageRejectionDb) - 10)
    figures.imageRejectionDb = figures.gainImbalanceDb = figures.phaseImbalanceDeg = undefined;
  const isStream = sync === 'burst' || gates === 1;
  const isUnsteady = Number(figures.burstAmplitudeRmsDb) > MOST_STEADY_DB;
  if (!isStream && (isUnsteady || burstPower < LEAST_TARGET_CONTRAST * noisePower)) return undefined;
  return {
    noiseDb: decibels(noisePower - carrier),
    spurDb: decibels(carrier),
    dcOffsetDb: decibels((middle[0] + rest[0]) ** 2 + (middle[1] + rest[1]) ** 2),
    ...figures,
    burstWidthSeconds: (mean(bursts, ({ rise, fall }) => fall - rise) ?? 0) / rateHz,
    ...(isStream && {
      frequencyOffsetHz: (swapIq ? -1 : 1) * (cyclesPerSample * rateHz - ifHz),
      measuredPrtSeconds: beat.period / rateHz,
      prtJitterSeconds: beat.jitter / rateHz,
    }),
  };
}

/** `findPeriods` gives those of the pulse trains in the stretch, in samples. It is slow, and asked only where the settings fail. */
export function measureReceiver(
  { settings, iq: stored, times }: Stretch,
  findPeriods: () => readonly number[],
): Measurement {
  const { format, sync, gates = 1, prtSeconds, secondPrtSeconds } = settings;
  const rateHz = (gates === 1 && sync === 'none' ? samplesPerSecond(settings) : rangeRateOf(settings)) ?? Number.NaN;
  const iq = toFloatIq(balanced([stored], settings)[0]);
  const bins = Math.min(MOST_BINS, 2 ** Math.floor(Math.log2(iq.length / 16)));
  if (bins < FEWEST_BINS) return { figures: {}, rateHz };
  const spectrum = spectrumOf(iq, bins);
  const steady = ofSteadySignal(spectrum, rateHz, settings);
  const offset =
    steady.toneDb === undefined
      ? [0, 1].map((part) => mean(iq.filter((_, k) => k % 2 === part)) ?? 0)
      : constantBeside(iq);

  const hasBursts = steady.toneDb === undefined && !secondPrtSeconds && !isRealFormat(format);
  const stated = sync === 'none' && gates > 1 ? gates : Number(prtSeconds) * rateHz;
  const at = (period: number | undefined): Figures | undefined =>
    hasBursts && period && period >= 8 ? ofBursts(iq.slice(), period, rateHz, settings) : undefined;
  const pulsed = at(stated) ?? (hasBursts && (sync === 'burst' || gates === 1) ? at(findPeriods()[0]) : undefined);
  const beat =
    times.length >= FEWEST_BURSTS && !secondPrtSeconds && !settings.pulsesPerFrame
      ? beatOf(range(times.length), times)
      : undefined;
  const figures = {
    dcOffsetDb: decibels(offset[0] ** 2 + offset[1] ** 2),
    ...(!isFloatFormat(format) && { bitsInUse: bitsInUse(stored) }),
    ...(pulsed ?? (isMostlyNoise(iq, steady, isRealFormat(format)) && steady)),
    ...(beat && { measuredPrtSeconds: beat.period, prtJitterSeconds: beat.jitter }),
  };
  return { figures: finiteOnly(figures), spectrum, rateHz };
}
