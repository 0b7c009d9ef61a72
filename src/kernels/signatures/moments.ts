import type { Address } from './address.js';

/** Clutter filters, lags and moments. */
export interface MomentKernels {
  removePolynomial(plane: Address, basis: Address, terms: number): void;
  undoNotch(lags: Address, losses: Address): void;
  pulsePair(i: Address, q: Address, r0: Address, r1Real: Address, r1Imaginary: Address): void;
  weightedPulsePair(i: Address, q: Address, weights: Address, r0: Address, r1Real: Address, r1Imaginary: Address): void;
  secondLag(
    i: Address,
    q: Address,
    weights: Address,
    r0: Address,
    enoughPower: number,
    real: Address,
    imaginary: Address,
  ): void;
  correlate(
    aI: Address,
    aQ: Address,
    bI: Address,
    bQ: Address,
    weights: Address,
    lag: number,
    first: number,
    every: number,
    real: Address,
    imaginary: Address,
  ): void;
  scaleToSamePairs(
    i: Address,
    q: Address,
    weights: Address,
    r0: Address,
    enoughPower: number,
    lag: number,
    every: number,
    real: Address,
    imaginary: Address,
  ): void;
  hybridWidth(
    lags: Address,
    widths: Address,
    noise: number,
    nyquist: number,
    wideAbove: number,
    narrowBelow: number,
  ): void;
  moments(
    lags: Address,
    out: Address,
    noise: number,
    scaleDb: number,
    nyquist: number,
    sense: number,
    secondLag: number,
  ): void;
}
