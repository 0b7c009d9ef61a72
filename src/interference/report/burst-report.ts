// What the bursts have in common, if they are more than a detector's own false alarms.
import { median, quantile, sum } from 'd3-array';
import { decibels } from '../../core/physics.js';
import type { Burst } from './bursts.js';
import { commonPeriod, type Period, type PeriodLimits } from './period.js';

export interface BurstReport {
  /** Packets are long, and noise-like or of many lengths. Anything else is pulses. */
  readonly kind: 'pulses' | 'packets';
  readonly powerDb: number;
  /** NaN where no echo was left to compare with. */
  readonly overEchoDb: number;
  /** The usual length: in gates, or in hits where there is one gate. The time is NaN where the gate spacing is unknown. */
  readonly samples: number;
  readonly seconds: number;
  /** Whether most ran past the ends of the gates. */
  readonly isLonger: boolean;
  /** The share of the samples that they covered, in the dwells that were looked at. */
  readonly duty: number;
  readonly periodSeconds?: number;
}

/** Between stretches, bursts went unseen. */
export interface SeenBurst extends Burst {
  readonly stretch: number;
}

export interface Sampling {
  /** From one sample of a burst to the next. */
  readonly sampleSeconds: number;
  readonly prtSeconds: number;
  readonly gates: number;
  /** In the dwells that were looked at, and in those that had nothing to look at. */
  readonly samples: number;
}

const FEWEST_BURSTS = 3;
/** A false alarm is a peak of the echo itself, with a surprise near 10 a sample. One of 40 comes once in some million samples. */
const CLEAR_SURPRISE = 40;
const CLEAR_FALSE_ALARMS = 2e-5;
/** And none comes near this. */
const CERTAIN_SURPRISE = 400;
/** `robust` flags a tenth of this on clean data. */
const TELLING_SHARE = 0.01;
const SHORTEST_PACKET_SAMPLES = 24;

const isOver = (burst: Burst, surprise: number): boolean =>
  burst.surprise > surprise + 12 * Math.min(30, burst.samples - 1);

export const isClearBurst = (burst: Burst): boolean => isOver(burst, CLEAR_SURPRISE);

/** The bursts that are evidence of an interferer; none if they could all be false alarms. */
function evidenceIn(bursts: readonly SeenBurst[], samples: number, isWeighted: boolean): readonly SeenBurst[] {
  const over = (surprise: number) => bursts.filter((burst) => isOver(burst, surprise));
  const clear = over(CLEAR_SURPRISE);
  const isClear = clear.length >= FEWEST_BURSTS + 2 + CLEAR_FALSE_ALARMS * samples;
  const covered = sum(bursts, (burst) => burst.samples);
  // The published detectors flag up to a tenth of clean samples, so their count is no evidence.
  const isCommon = isWeighted && covered > TELLING_SHARE * samples + 30;
  if (isCommon && sum(clear, (burst) => burst.samples) < covered / 2) return bursts;
  if (isClear) return clear;
  return over(CERTAIN_SURPRISE).length >= FEWEST_BURSTS ? over(CERTAIN_SURPRISE) : [];
}

/** The length that half the samples are in bursts as long as; fragments do not pull it down. */
function usualLength(bursts: readonly SeenBurst[]): number {
  let left = sum(bursts, ({ samples }) => samples) / 2;
  for (const { samples } of bursts.toSorted((a, b) => a.samples - b.samples)) {
    left -= samples;
    if (left <= 0) return samples;
  }
  return 0;
}

/** An interferer may send up to this many bursts in each period, unevenly. */
const MOST_BURSTS_A_PERIOD = 3;

function periodAmong(
  bursts: readonly SeenBurst[],
  timeOf: (burst: Burst) => number,
  limits: PeriodLimits,
): number | undefined {
  let best: Period | undefined;
  for (let apart = 1; apart <= MOST_BURSTS_A_PERIOD; apart++) {
    const intervals = bursts
      .slice(apart)
      .flatMap((burst, k) => (burst.stretch === bursts[k].stretch ? [timeOf(burst) - timeOf(bursts[k])] : []));
    const period = commonPeriod(intervals, limits);
    // Every second burst of an even train keeps time just as well, so it must be clearly better.
    if (period && period.explained > (best?.explained ?? 0) + 0.2) best = period;
  }
  return best?.seconds;
}

function periodOf(
  bursts: readonly SeenBurst[],
  isLonger: boolean,
  length: number,
  sampling: Sampling,
): number | undefined {
  const { sampleSeconds, prtSeconds, gates } = sampling;
  if (gates === 1 || !(isLonger || Number.isNaN(sampleSeconds))) {
    const whole = bursts.filter(({ isCut }) => !isCut);
    const tolerance = sampleSeconds * Math.max(gates > 1 ? 1.5 : 1, 0.15 * length);
    // Only the bursts that lie wholly within the gates are timed.
    const coverage = gates > 1 ? Math.min(1, (Math.max(1, gates - length) * sampleSeconds) / prtSeconds) : 1;
    const period = periodAmong(whole, ({ hitSeconds, centreSamples }) => hitSeconds + centreSamples * sampleSeconds, {
      tolerance,
      coverage,
      shortest: 1.5 * length * sampleSeconds,
    });
    // What keeps to our own beat is an echo, or all that a few gates can hear.
    return period && Math.abs(period / prtSeconds - 1) < (gates < 16 ? 0.5 : 0.002) ? undefined : period;
  }
  // Only the hit is known, and a burst over several hits counts at its first.
  const firsts = bursts.filter((burst, k) => k === 0 || burst.hitSeconds - bursts[k - 1].hitSeconds > 1.5 * prtSeconds);
  return periodAmong(firsts, ({ hitSeconds }) => hitSeconds, { tolerance: prtSeconds, coverage: 1, shortest: 0 });
}

export function reportBursts(
  all: readonly SeenBurst[],
  sampling: Sampling,
  isWeighted: boolean,
): BurstReport | undefined {
  const bursts = evidenceIn(all, sampling.samples, isWeighted);
  if (bursts.length === 0) return undefined;
  const samples = usualLength(bursts);
  const usual = bursts.filter((burst) => burst.samples >= 0.6 * samples);
  const isLonger = usual.filter(({ isCut }) => isCut).length > 0.75 * usual.length;
  const periodSeconds = periodOf(usual, isLonger, samples, sampling);
  const lengths = usual.filter(({ isCut }) => !isCut).map((burst) => burst.samples);
  const isVaried = !periodSeconds && (quantile(lengths, 0.9) ?? 0) > 1.5 * (quantile(lengths, 0.1) ?? 0);
  // The mean square of the power is twice its mean squared in noise, and once in a pulse of one size.
  const isNoiseLike = (median(usual, ({ peakiness }) => peakiness) ?? 0) > 1.6;
  const typical = (of: (burst: Burst) => number): number => decibels(median(usual, of) ?? Number.NaN);
  return {
    kind: samples >= SHORTEST_PACKET_SAMPLES && (isNoiseLike || isVaried) ? 'packets' : 'pulses',
    powerDb: typical(({ power }) => power),
    overEchoDb: typical(({ power, echoPower }) => power / (echoPower || Number.NaN)),
    samples,
    seconds: samples * sampling.sampleSeconds,
    isLonger,
    duty: sum(bursts, (burst) => burst.samples) / sampling.samples,
    periodSeconds,
  };
}
