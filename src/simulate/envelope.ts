// How an echo's strength changes within a dwell. An envelope is the gain in amplitude at each hit.
import { range } from 'd3-array';
import { amplitudeRatio } from '../core/physics.js';
import { cycleOf, pulseClock, type Timing } from '../profile/timing.js';

export interface Crossing {
  readonly halfPowerSeconds: number;
  readonly peakSeconds?: number;
}

/** The radar of a scene, with its intervals in the order in which it sends them: in batch mode, the long block first. */
export function inSentOrder<Radar extends Timing>(radar: Radar): Radar {
  const { prtSeconds, secondPrtSeconds = 0, prtMode } = radar;
  return prtMode === 'batch' && secondPrtSeconds > prtSeconds
    ? { ...radar, prtSeconds: secondPrtSeconds, secondPrtSeconds: prtSeconds }
    : radar;
}

/** Gives the time at which each pulse is sent. */
export const sendingClock = (radar: Timing): ((pulse: number) => number) => pulseClock(cycleOf(inSentOrder(radar)));

export const lastHitSeconds = (radar: Timing): number => sendingClock(radar)(radar.hits - 1);

const atEachHit = (radar: Timing, gainAt: (seconds: number) => number): number[] =>
  range(radar.hits).map(sendingClock(radar)).map(gainAt);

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
