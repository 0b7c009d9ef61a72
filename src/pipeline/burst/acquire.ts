// Finds the transmitter's burst in a stretch of stream: the strongest pulse that recurs at the PRT.
import { mean, median } from 'd3-array';
import { MOST_PRT_ERROR } from '../../profile/radar.js';
import type { Envelope } from './envelope.js';

/** A pulse must stand this far (12 dB) above the median power. Noise alone does so once in 65,000 samples. */
const LEAST_CONTRAST = 16;
const MOST_PULSES_A_PERIOD = 24;
/** The share of periods that must show the burst. Another radar at twice the PRT reaches only a half. */
const LEAST_SHARE = 0.7;

interface Pulse {
  readonly edge: number;
  readonly amplitude: number;
  readonly width: number;
}

export interface PulseTrain {
  /** The edge of its first pulse. */
  readonly firstEdge: number;
  readonly period: number;
  readonly amplitude: number;
  readonly width: number;
  /** The edges that were seen. */
  readonly edges: readonly number[];
}

/** How far from where it is expected an edge may be seen: sampling moves it by one sample, and a slow rise by more. */
export const edgeTolerance = (width: number): number => 1.4 + Math.min(8, width / 32);

/** The strongest pulses that peak between two places, each measured at half its height. */
function pulsesBetween(envelope: Envelope, first: number, end: number, threshold: number): Pulse[] {
  const peaks: { place: number; power: number }[] = [];
  for (let place = first, before = envelope.power(place - 1), power = envelope.power(place); place < end; place++) {
    const after = envelope.power(place + 1);
    if (power > threshold && power > before && power >= after) peaks.push({ place, power });
    before = power;
    power = after;
  }
  const longest = (end - first) / 2;
  const runs: (Pulse & { start: number })[] = [];
  for (const { place, power } of peaks.sort((a, b) => b.power - a.power)) {
    if (runs.length === MOST_PULSES_A_PERIOD) break;
    if (runs.some(({ start, width }) => place >= start && place < start + width)) continue;
    let start = place;
    let stop = place + 1;
    while (place - start < longest && envelope.power(start - 1) >= power / 4) start--;
    while (stop - place < longest && envelope.power(stop) >= power / 4) stop++;
    const amplitude = Math.sqrt(power);
    // One with no edge in reach still takes up its run, but can line up with nothing.
    runs.push({
      start,
      width: stop - start,
      amplitude,
      edge: place - start < longest ? envelope.edgeAt(start, amplitude / 2) : Number.NaN,
    });
  }
  return runs;
}

/** The least-squares line through the pulses that lie near the given one, if enough do. */
function trainAlong(periods: readonly Pulse[][], seed: Pulse, period: number, first: number): PulseTrain | undefined {
  const tolerance = edgeTolerance(seed.width);
  const origin = seed.edge - period * Math.floor((seed.edge - first + tolerance) / period);
  const found = periods.flatMap((_, n) => {
    const isNear = ({ edge }: Pulse): boolean => Math.abs(edge - origin - n * period) <= tolerance;
    const pulse = periods[n].find(isNear) ?? periods[n - 1]?.find(isNear) ?? periods[n + 1]?.find(isNear);
    return pulse ? [{ n, ...pulse }] : [];
  });
  if (found.length < LEAST_SHARE * periods.length) return undefined;

  const meanN = mean(found, ({ n }) => n) ?? 0;
  const meanEdge = mean(found, ({ edge }) => edge) ?? 0;
  const slope =
    (mean(found, ({ n, edge }) => (n - meanN) * (edge - meanEdge)) ?? 0) /
    (mean(found, ({ n }) => (n - meanN) ** 2) ?? 1);
  return {
    firstEdge: meanEdge + slope * (found[0].n - meanN),
    period: slope,
    amplitude: median(found, ({ amplitude }) => amplitude) ?? 0,
    width: median(found, ({ width }) => width) ?? 1,
    edges: found.map(({ edge }) => edge),
  };
}

/** Echoes recur at the PRT too, but are weaker. A neighbour may be louder, but drifts. */
export function findPulseTrain(
  envelope: Envelope,
  first: number,
  periodCount: number,
  nominalPeriod: number,
  medianPower: number,
): PulseTrain | undefined {
  const boundary = (n: number): number => first + Math.round(n * nominalPeriod);
  const periods = Array.from({ length: periodCount }, (_, n) =>
    pulsesBetween(envelope, boundary(n), boundary(n + 1), LEAST_CONTRAST * medianPower),
  );
  const reach = Math.ceil(periodCount / 4);
  const early = periods
    .slice(0, reach)
    .flat()
    .sort((a, b) => b.amplitude - a.amplitude);
  const late = periods.slice(-reach).flat();

  let best: PulseTrain | undefined;
  for (const seed of early) {
    if (best && seed.amplitude < best.amplitude / 2) break;
    for (const partner of late) {
      const span = partner.edge - seed.edge;
      const steps = Math.round(span / nominalPeriod);
      if (!(Math.abs(span - steps * nominalPeriod) <= 1.1 * MOST_PRT_ERROR * span + 1)) continue;
      const train = trainAlong(periods, seed, span / steps, first);
      if (train && (!best || train.amplitude * train.edges.length > best.amplitude * best.edges.length)) best = train;
    }
  }
  return best;
}
