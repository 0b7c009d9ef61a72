import { addPhasor, type Random } from './random.js';

/** Knots on each side of a moment. The bell is 108 dB down at the first that is left out. */
const REACH = 5;
const KNOTS = 2 * REACH;

/** The echo of one gate, as a function of time. */
export interface Echo {
  /** Adds `gain` times its value to the I and Q at `index`. Time must not run backwards between calls. */
  addTo(iq: Float32Array, index: number, seconds: number, gain?: number): void;
}

export interface EchoShape {
  readonly power: number;
  readonly velocityMps: number;
  readonly widthMps: number;
}

/** The path out and back shortens by 2v a second, so a receding target retards the phase. */
const radiansPerSecond = (velocityMps: number, wavelengthMetres: number): number =>
  (-4 * Math.PI * velocityMps) / wavelengthMetres;

export function steadyEcho({ power, velocityMps }: EchoShape, wavelengthMetres: number, random: Random): Echo {
  const start = random.phase();
  const turn = radiansPerSecond(velocityMps, wavelengthMetres);
  return {
    addTo: (iq, index, seconds, gain = 1) => addPhasor(iq, index, gain * Math.sqrt(power), start + turn * seconds),
  };
}

/**
 * A Rayleigh echo with a Gaussian Doppler spectrum: independent values at knots σ apart, each spread over time
 * by exp(−t²/2σ²). Its autocorrelation is exp(−τ²/4σ²), which is exp(−8(π·w·τ/λ)²) for σ = λ/(√32·π·w).
 * It can be sampled at any times, for ever, at a cost that does not depend on the width.
 */
export function fadingEcho(
  { power, velocityMps, widthMps }: EchoShape,
  wavelengthMetres: number,
  random: Random,
): Echo {
  const knotsPerSecond = (Math.sqrt(32) * Math.PI * widthMps) / wavelengthMetres;
  const turn = radiansPerSecond(velocityMps, wavelengthMetres);
  const knots = new Float64Array(2 * KNOTS);
  let drawn = 0;
  return {
    addTo(iq, index, seconds, gain = 1) {
      const position = seconds * knotsPerSecond + REACH;
      const first = Math.floor(position) - REACH + 1;
      for (drawn = Math.max(drawn, first); drawn < first + KNOTS; drawn++) {
        const slot = 2 * (drawn % KNOTS);
        knots[slot] = knots[slot + 1] = 0;
        random.addNoise(knots, slot, power / Math.sqrt(Math.PI)); // The squared bells sum to √π.
      }
      let i = 0;
      let q = 0;
      // Each bell follows from the last by a ratio that itself shrinks by e.
      let bell = Math.exp(-0.5 * (position - first) ** 2);
      let ratio = Math.exp(position - first - 0.5);
      for (let knot = 0, slot = (first % KNOTS) | 0; knot < KNOTS; knot++, bell *= ratio, ratio /= Math.E) {
        i += bell * knots[2 * slot];
        q += bell * knots[2 * slot + 1];
        if (++slot === KNOTS) slot = 0;
      }
      const cos = gain * Math.cos(turn * seconds);
      const sin = gain * Math.sin(turn * seconds);
      iq[index] += i * cos - q * sin;
      iq[index + 1] += i * sin + q * cos;
    },
  };
}
