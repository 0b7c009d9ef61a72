// When a dwell was heard, and where the antenna pointed.
import { fold, meanAngleDeg } from '../core/physics.js';
import type { Dwell, Ray } from '../core/signal.js';

type Place = Pick<
  Ray,
  | 'timeSeconds'
  | 'middleSeconds'
  | 'hits'
  | 'azimuthDeg'
  | 'elevationDeg'
  | 'sweep'
  | 'fixedAngleDeg'
  | 'volume'
  | 'isTransition'
  | 'position'
>;

/** A dwell that was cut to a bin of azimuth is given the bin's centre. */
function azimuthOf({ stamps, radar: { azimuthStepDeg: step, azimuthDeg: fixed, blocks } }: Dwell): number {
  const mean = meanAngleDeg(stamps.azimuthDeg ?? []);
  if (Number.isNaN(mean)) return fixed ?? mean;
  if (!step || blocks || !stamps.azimuthDeg) return mean;
  const span = Math.abs(fold(stamps.azimuthDeg[stamps.azimuthDeg.length - 1] - stamps.azimuthDeg[0], 180));
  return span > step / 2 && span < 1.5 * step ? (step * Math.round(mean / step)) % 360 : mean;
}

/** Angles that come with the pulses outrank those of a fixed antenna. */
export function placeOf(dwell: Dwell): Place {
  const { stamps, radar, hits } = dwell;
  const elevationDeg = fold(meanAngleDeg(stamps.elevationDeg ?? []), 180);
  const [latitudeDeg, longitudeDeg, altitudeMetres] = [
    stamps.latitudeDeg,
    stamps.longitudeDeg,
    stamps.altitudeMetres,
  ].map((values) => Number(values?.[hits >> 1]));
  return {
    timeSeconds: stamps.timeSeconds[0],
    middleSeconds: stamps.timeSeconds.reduce((sum, seconds) => sum + seconds, 0) / stamps.timeSeconds.length,
    hits,
    azimuthDeg: azimuthOf(dwell),
    elevationDeg: Number.isNaN(elevationDeg) ? (radar.elevationDeg ?? elevationDeg) : elevationDeg,
    sweep: stamps.sweep?.[0] ?? Number.NaN,
    fixedAngleDeg: stamps.fixedAngleDeg?.[0] ?? Number.NaN,
    volume: stamps.volume?.[0] ?? Number.NaN,
    isTransition: stamps.transition?.includes(1) ?? false,
    ...(!Number.isNaN(latitudeDeg + longitudeDeg) && { position: { latitudeDeg, longitudeDeg, altitudeMetres } }),
  };
}
