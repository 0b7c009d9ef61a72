import { range, sum } from 'd3-array';
import { fold } from '../../core/physics.js';

const FEWEST_INTERVALS = 5;
const MOST_UNSEEN_PULSES = 64;
/** Some sixty periods are tried, so a fit must be this unlikely by chance, in nepers. */
const LEAST_SURPRISE = 12;

/** −ln of the chance that so many intervals fit, if each does with the given chance: the Chernoff bound. */
function surpriseOf(fitting: number, count: number, chance: number): number {
  const share = fitting / count;
  if (share <= chance) return 0;
  return fitting * Math.log(share / chance) + ((count - fitting) * Math.log((1 - share) / (1 - chance)) || 0);
}

export interface PeriodLimits {
  /** How far off an interval may be. */
  readonly tolerance: number;
  /** No period is shorter than the bursts themselves. */
  readonly shortest: number;
  /** The share of the time that our gates hear. Pulses go unseen in the rest. */
  readonly coverage: number;
}

export interface Period {
  readonly seconds: number;
  /** The share of the intervals that fit it, beyond those that would by chance. */
  readonly explained: number;
}

/** The longest period of which most of the intervals are whole multiples. */
export function commonPeriod(
  intervals: readonly number[],
  { tolerance, shortest, coverage }: PeriodLimits,
): Period | undefined {
  if (intervals.length < FEWEST_INTERVALS) return undefined;
  const ascending = intervals.toSorted((a, b) => a - b);
  let best: { period?: number; explained: number } = { explained: 0.5 };
  // The shortest intervals may be another interferer's doing, so the middle one is tried as well.
  for (const seed of [0.15, 0.5].map((share) => ascending[Math.floor(share * ascending.length)])) {
    for (const unseen of range(1, Math.min(MOST_UNSEEN_PULSES, 3 / coverage + 1) + 1e-9)) {
      // Working upwards sharpens the period before the long intervals are tested against it.
      let [seconds, periods, fitting, chance] = [seed, unseen, 0, 0];
      if (seconds / periods < Math.max(shortest, 3.5 * tolerance)) break;
      for (const interval of ascending) {
        const period = seconds / periods;
        const multiple = Math.round(interval / period);
        const slack = tolerance * Math.min(3, 1 + multiple / periods);
        chance += Math.min(1, (2 * slack) / period) / ascending.length;
        if (multiple === 0 || Math.abs(fold(interval, period / 2)) > slack) continue;
        seconds += interval;
        periods += multiple;
        fitting++;
      }
      if (surpriseOf(fitting, intervals.length, chance) < LEAST_SURPRISE) continue;
      // A shorter period must explain clearly more, beyond the stray intervals that fit it by chance.
      const explained = (fitting / intervals.length - chance) / (1 - chance);
      if (explained > best.explained + 0.03) best = { period: seconds / periods, explained };
    }
  }
  const { period, explained } = best;
  if (!period) return undefined;
  // The search leans towards the intervals that it met first. This takes those on both sides alike.
  const fitting = intervals.filter((interval) => Math.abs(fold(interval, period / 2)) <= 2 * tolerance);
  return { seconds: sum(fitting) / sum(fitting, (interval) => Math.round(interval / period)), explained };
}
