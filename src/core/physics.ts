import type { Blocks } from './signal.js';

export const SPEED_OF_LIGHT_MPS = 299_792_458;

export const decibels = (powerRatio: number): number => 10 * Math.log10(powerRatio);
export const powerRatio = (db: number): number => 10 ** (db / 10);
export const amplitudeRatio = (db: number): number => 10 ** (db / 20);

/** va = λ / 4T */
export const nyquistVelocity = (frequencyHz: number, prtSeconds: number): number =>
  SPEED_OF_LIGHT_MPS / frequencyHz / (4 * prtSeconds);

/** Folds a value into ±limit, as aliasing folds a velocity or a phase. */
export const fold = (value: number, limit: number): number => value - 2 * limit * Math.round(value / (2 * limit));

interface Timing {
  readonly prtSeconds: number;
  readonly longPrtSeconds?: number;
  readonly blocks?: Blocks;
}

export function meanPrt({ prtSeconds, longPrtSeconds = prtSeconds, blocks }: Timing): number {
  if (!blocks) return (prtSeconds + longPrtSeconds) / 2;
  const { shortHits, longHits } = blocks;
  return (shortHits * prtSeconds + longHits * blocks.longPrtSeconds) / (shortHits + longHits);
}

/** The longer of two intervals, in any mode. */
export const longPrtOf = ({ longPrtSeconds, blocks }: Timing): number | undefined =>
  longPrtSeconds ?? blocks?.longPrtSeconds;

export const isLongInterval = (radar: Timing, seconds: number | undefined): boolean =>
  Number(seconds) > (radar.prtSeconds + Number(longPrtOf(radar))) / 2;

/** The range whose echo comes back with the next pulse. */
export const unambiguousRange = (prtSeconds: number): number => (SPEED_OF_LIGHT_MPS * prtSeconds) / 2;

/** m, for intervals in the ratio m/(m+1) = 2/3, 3/4 or 4/5; undefined for any other. */
export const staggerOf = (shortSeconds: number, longSeconds: number): number | undefined =>
  [2, 3, 4].find((m) => Math.abs((shortSeconds / longSeconds) * ((m + 1) / m) - 1) < 0.01);

/** With a stagger or dual PRF of m/(m+1), velocities fold m times later than at the shorter interval alone. */
export function unambiguousVelocity(radar: Timing & { readonly frequencyHz: number }): number {
  const { frequencyHz, prtSeconds, blocks } = radar;
  const longSeconds = blocks?.mode === 'batch' ? undefined : longPrtOf(radar);
  return nyquistVelocity(frequencyHz, prtSeconds) * (staggerOf(prtSeconds, longSeconds ?? prtSeconds) ?? 1);
}

export const radians = (degrees: number): number => (degrees * Math.PI) / 180;

/** Clockwise from north, from −180 to 180. */
export const bearingDeg = (east: number, north: number): number => (Math.atan2(east, north) * 180) / Math.PI;

/** The nearest of `bins` azimuths that are evenly spread from north. */
export const azimuthBin = (degrees: number, bins: number): number =>
  ((Math.round((degrees * bins) / 360) % bins) + bins) % bins;

/** The direction of the mean unit vector, from 0 to 360, so that 359° and 1° give 0°. NaN where none is known. */
export function meanAngleDeg(degrees: Iterable<number>): number {
  let [east, north] = [0, 0];
  for (const angle of degrees) {
    east += Math.sin(radians(angle)) || 0;
    north += Math.cos(radians(angle)) || 0;
  }
  return east === 0 && north === 0 ? Number.NaN : (bearingDeg(east, north) + 360) % 360;
}
