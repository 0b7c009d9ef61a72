// A receiver whose Q is g·sin(θ + φ) beside I = cos θ gives y = μx + ν·conj x, where r = ν/conj μ = (1 − g·e^−jφ)/(1 + g·e^−jφ).
import { mean, sum } from 'd3-array';
import { decibels } from '../core/physics.js';
import type { Figures } from './figures.js';
import { binsAround, type Line, type Spectrum } from './spectrum.js';

export type Complex = readonly [real: number, imaginary: number];

/** Under this, the image is lost in the rounding of floats. */
const LEAST_IMAGE = 1e-14;

export function imbalanceOf([real, imaginary]: Complex): Figures {
  const power = real ** 2 + imaginary ** 2;
  return {
    imageRejectionDb: -decibels(Math.max(LEAST_IMAGE, power)),
    gainImbalanceDb: decibels((1 - 2 * real + power) / (1 + 2 * real + power)),
    phaseImbalanceDeg: (Math.atan2(2 * imaginary, 1 - power) * 180) / Math.PI,
  };
}

/** r = Σ X(k)·X(−k) / Σ |X(k)|² over the tone's bins. The noise averages out of it. */
export function imageOfTone({ mirrored, powers }: Spectrum, { bin, power }: Line): Complex {
  const [real, imaginary] = [0, 1].map(
    (part) => sum(binsAround(bin, powers.length), (near) => mirrored[2 * near + part]) / power,
  );
  return [real, imaginary];
}

/** Pulses of one size lie on an ellipse, 1/|y|² ∝ 1 + |r|² − 2·|r|·cos(2θ − arg r). Undefined unless their phases go round. */
export function imageOfPulses(pulses: readonly Complex[]): Complex | undefined {
  const points = pulses.map(([i, q]) => [
    Math.cos(2 * Math.atan2(q, i)),
    Math.sin(2 * Math.atan2(q, i)),
    1 / (i * i + q * q),
  ]);
  const means = [0, 1, 2].map((k) => mean(points, (point) => point[k]) ?? 0);
  const covariance = (a: number, b: number): number =>
    mean(points, (point) => (point[a] - means[a]) * (point[b] - means[b])) ?? 0;
  const determinant = covariance(0, 0) * covariance(1, 1) - covariance(0, 1) ** 2;
  if (!(determinant > 0.1)) return undefined;
  const [cos, sin] = [0, 1].map(
    (k) => (covariance(k, 2) * covariance(1 - k, 1 - k) - covariance(1 - k, 2) * covariance(0, 1)) / determinant,
  );
  const level = means[2] - cos * means[0] - sin * means[1];
  const scale = -1 / (level + Math.sqrt(level ** 2 - cos ** 2 - sin ** 2));
  return [scale * cos, scale * sin];
}

/** y − r·conj y, in place. */
export function removeImage(iq: Float32Array, [real, imaginary]: Complex): void {
  for (let k = 0; k < iq.length; k += 2) {
    const [i, q] = [iq[k], iq[k + 1]];
    iq[k] = i - real * i - imaginary * q;
    iq[k + 1] = q + real * q - imaginary * i;
  }
}
