// How an echo's strength changes within a dwell. An envelope is the gain in amplitude at each hit.
import { amplitudeRatio } from '../core/physics.js';

interface Timing {
  readonly hits: number;
  readonly prtSeconds: number;
  readonly secondPrtSeconds?: number;
}

export interface Crossing {
  readonly halfPowerSeconds: number;
  readonly peakSeconds?: number;
}

/** When a pulse is sent. A stagger's two intervals take turns. */
export const pulseSeconds = ({ prtSeconds, secondPrtSeconds = prtSeconds }: Timing, pulse: number): number =>
  pulse * prtSeconds + Math.floor(pulse / 2) * (secondPrtSeconds - prtSeconds);

export const lastHitSeconds = (radar: Timing): number => pulseSeconds(radar, radar.hits - 1);

const atEachHit = (radar: Timing, gainAt: (seconds: number) => number): number[] =>
  Array.from({ length: radar.hits }, (_, hit) => gainAt(pulseSeconds(radar, hit)));

/** A straight line in dB from the first hit to the last, through 0 dB halfway. */
export const rampEnvelope = (radar: Timing, riseDb: number): number[] =>
  atEachHit(radar, (seconds) => amplitudeRatio(riseDb * (seconds / lastHitSeconds(radar) - 0.5)));

/** The power of a target that crosses the beam is exp(−t²/2σ²), which is over a half for σ·√(8·ln 2). */
const sigmaSecondsOf = ({ halfPowerSeconds }: Crossing): number => halfPowerSeconds / Math.sqrt(8 * Math.LN2);

export function crossingEnvelope(radar: Timing, crossing: Crossing): number[] {
  const { peakSeconds = lastHitSeconds(radar) / 2 } = crossing;
  return atEachHit(radar, (seconds) => Math.exp(-(((seconds - peakSeconds) / (2 * sigmaSecondsOf(crossing))) ** 2)));
}

/** The Doppler spectrum of a whole crossing is Gaussian too, 1/(4πσ) wide in hertz, and v = λf/2. */
export const crossingWidthMps = (crossing: Crossing, wavelengthMetres: number): number =>
  wavelengthMetres / (8 * Math.PI * sigmaSecondsOf(crossing));
