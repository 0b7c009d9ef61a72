import type { Address } from './address.js';

/** The steps of the adaptive clutter filter. */
interface AdaptiveKernels {
  layOutAdaptive(scratch: Address): Address;
  setAdaptiveChannels(hI: Address, hQ: Address, vI: Address, hLags: Address, vLags: Address, across: Address): void;
  setAdaptiveLayout(table: Address, pieces: number, pieceHits: number, delays: number): void;
  setProfiles(profiles: Address, blocks: number, terms: number): void;
  listSuspects(weights: Address, blocks: number): void;
  notchSuspects(weights: Address, kinds: number, slowestMoving: number, quality: Address, bit: number): void;
  restoreNotched(hNoise: number, vNoise: number): void;
  notchSamples(weights: Address): void;
}

/** Clutter filters, lags and moments. */
export interface MomentKernels extends AdaptiveKernels {
  removePolynomial(i: Address, q: Address, basis: Address, terms: number): void;
  undoNotch(lags: Address, losses: Address): void;
  pulsePair(i: Address, q: Address, lags: Address): void;
  weightedPulsePair(i: Address, q: Address, weights: Address, lags: Address, summed: Address): void;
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
    lags: Address,
    enoughPower: number,
    lag: number,
    every: number,
    real: Address,
  ): void;
  bridgeMissingPairs(i: Address, q: Address, weights: Address, lags: Address): void;
  estimateNoise(
    lags: Address,
    gates: number,
    correlation: number,
    whiteCoherence: number,
    spread: number,
    mostCoherence: number,
  ): number;
  quietestStretch(lags: Address, floor: number): number;
  copyStretches(lags: Address, least: number, most: number, out: Address): number;
  mergeVerdicts(flags: Address, weights: Address, vFlags: Address, vWeights: Address, isWeighted: boolean): void;
  keepCommonMarks(first: Address, second: Address): void;
  addRows(first: Address, second: Address, share: number, out: Address): void;
  spreadWeights(weights: Address, samples: number): void;
  unfoldVelocities(
    fromShort: Address,
    fromLong: Address,
    shortNyquist: number,
    longNyquist: number,
    extended: number,
    folds: number,
  ): void;
  unfoldByPartner(
    own: Address,
    beside: Address,
    coarse: Address,
    gates: number,
    nyquist: number,
    besideNyquist: number,
    extended: number,
  ): void;
  findEchoes(powers: Address, gates: number, noiseDb: number, means: Address): void;
  placeInTrips(
    long: Address,
    short: Address,
    row: number,
    gates: number,
    echoes: Address,
    homes: Address,
    nowhere: number,
    totals: Address,
    bit: number,
  ): void;
  mendFolds(unfolded: Address, coarse: Address, gates: number, nyquist: number, extended: number): void;
  meanSnr(hR0: Address, vR0: Address, hNoise: number, vNoise: number, out: Address): void;
  polarimetry(
    hR0: Address,
    vR0: Address,
    hNoise: number,
    vNoise: number,
    across: Address,
    degreesPerRadian: number,
    out: Address,
  ): void;
  signalRatio(
    r0: Address,
    otherR0: Address,
    noise: number,
    otherNoise: number,
    correctionDb: number,
    out: Address,
  ): void;
  alternatingMoments(
    h: Address,
    v: Address,
    hNoise: number,
    vNoise: number,
    a: Address,
    b: Address,
    nyquist: number,
    sense: number,
    systemRadians: number,
    out: Address,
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
