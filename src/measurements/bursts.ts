// Finds each burst by its edges. Unlike the sync, it follows a beat that jitters by many samples.
import { greatest, max, median, pairs, range } from 'd3-array';
import { powerAt } from '../core/iq.js';

/** As for the sync, 12 dB over the median power. */
const LEAST_CONTRAST = 16;
export const FEWEST_BURSTS = 8;
const MOST_BURSTS = 4096;
const MOST_MISSES = 8;
/** A phase code dips at each change of sign, for no more than this many samples. */
const LONGEST_DIP = 2;

export interface Burst {
  /** Counted in periods from the first. */
  readonly number: number;
  /** Where it passes half its height, in samples. */
  readonly rise: number;
  readonly fall: number;
}

function peakBetween(iq: Float32Array, first: number, end: number): number {
  let peak = Math.max(0, Math.round(first));
  for (let at = peak; at < Math.min(end, iq.length / 2); at++) if (powerAt(iq, at) > powerAt(iq, peak)) peak = at;
  return peak;
}

function edgesAround(iq: Float32Array, peak: number, longest: number): Omit<Burst, 'number'> {
  const heightAt = (at: number): number => Math.sqrt(powerAt(iq, at)) || 0;
  const endsOver = (level: number): number[] =>
    [-1, 1].map((step) => {
      let last = peak;
      for (let at = peak; Math.abs(at - last) <= LONGEST_DIP + 1 && Math.abs(at - peak) < longest; at += step)
        if (heightAt(at) >= level) last = at;
      return last;
    });
  const [first, last] = endsOver(heightAt(peak) / 2);
  // The highest sample of a long burst is raised by noise and by ringing, so its middle gives the height.
  const level = (last - first >= 6 ? heightAt((first + last) >> 1) : heightAt(peak)) / 2;
  const [rise, fall] = endsOver(Math.min(level, heightAt(peak) / 2)).map((inside, side) => {
    const step = 2 * side - 1;
    return inside + (step * (heightAt(inside) - level)) / (heightAt(inside) - heightAt(inside + step));
  });
  return { rise, fall };
}

function chainFrom(iq: Float32Array, start: number, period: number, most: number): Burst[] {
  const bursts: Burst[] = [];
  let [height, expected] = [powerAt(iq, start), edgesAround(iq, start, period / 2).rise];
  const slack = Math.max(2, period / 32);
  for (
    let number = 0, misses = 0;
    bursts.length < most && misses < MOST_MISSES && expected + period < iq.length / 2;
    number++, expected += period
  ) {
    const width = bursts.length > 0 ? bursts[0].fall - bursts[0].rise : start - expected;
    const peak = peakBetween(iq, expected - slack, expected + width + slack);
    const edges = edgesAround(iq, peak, period / 2);
    const isUsual =
      powerAt(iq, peak) > height / 5 && powerAt(iq, peak) < 5 * height && Math.abs(edges.rise - expected) <= slack;
    misses = isUsual ? 0 : misses + 1;
    if (!isUsual) continue;
    bursts.push({ number, ...edges });
    height += (powerAt(iq, peak) - height) / bursts.length;
    expected += (edges.rise - expected) / 2;
  }
  return bursts;
}

/** The strongest pulse that recurs at about `period`. There may be silence before and after the train. */
export function burstsIn(iq: Float32Array, period: number, medianPower: number): Burst[] {
  const peaks = range(Math.min(4 * MOST_BURSTS, Math.floor(iq.length / 2 / period))).map((n) =>
    peakBetween(iq, n * period, (n + 1) * period),
  );
  const usual = peaks.map((peak) => powerAt(iq, peak)).sort((a, b) => b - a)[FEWEST_BURSTS - 1];
  const strong = peaks.filter((peak) => powerAt(iq, peak) > LEAST_CONTRAST * medianPower);
  // A louder neighbour may own some of the peaks, but does not keep the beat.
  const starts = [...strong.filter((peak) => powerAt(iq, peak) > usual / 4).slice(0, 8), ...strong.slice(0, 16)];
  const trials = starts.map((start) => ({
    start,
    length: chainFrom(iq, start, period, 32).filter(({ number }) => number < 32).length,
  }));
  const enough = Math.max(FEWEST_BURSTS, 0.7 * (max(trials, ({ length }) => length) ?? 0));
  const best = greatest(
    trials.filter(({ length }) => length >= enough),
    ({ start }) => Math.round(Math.log10(powerAt(iq, start) / usual)),
  );
  return best ? chainFrom(iq, best.start, period, MOST_BURSTS) : [];
}

/** A neighbour's pulse that falls on a burst widens it, and says nothing about this radar. */
export function ofUsualWidth(bursts: readonly Burst[]): Burst[] {
  const usual = median(bursts, ({ rise, fall }) => fall - rise) ?? 0;
  const excessOf = ({ rise, fall }: Burst): number => Math.abs(fall - rise - usual);
  const most = Math.max(1, 7.5 * (median(bursts, excessOf) ?? 0));
  return bursts.filter((burst) => excessOf(burst) <= most);
}

/** For each beat within the train that has no usual burst, the share of a burst's height that it lacks. */
export function shortfallsOf(iq: Float32Array, bursts: readonly Burst[], period: number): number[] {
  const powerIn = (first: number, end: number): number => powerAt(iq, peakBetween(iq, first, end));
  const usual = median(bursts, ({ rise, fall }) => powerIn(rise, fall)) ?? 0;
  return pairs(bursts).flatMap(([{ number, rise, fall }, next]) =>
    range(1, next.number - number).map((beats) => {
      const power = powerIn(rise + (beats - 1 / 16) * period, fall + (beats + 1 / 16) * period);
      return Math.max(0, 1 - Math.sqrt(power / usual));
    }),
  );
}
