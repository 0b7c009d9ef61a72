import type { LagRows, Planes, Workspace } from '../kernels/workspace.js';

/** Which pairs of hits to take: n and n + lag, for n = first, first + every, … */
export interface Pairs {
  readonly lag: number;
  readonly first?: number;
  readonly every?: number;
}

/** The mean of late(n + lag)·conj early(n) for each gate. */
export function correlate(
  workspace: Workspace,
  early: Planes,
  late: Planes,
  { lag, first = 0, every = 1 }: Pairs,
  real: Float32Array,
  imaginary: Float32Array,
): void {
  workspace.kernels.correlate(
    early.i.byteOffset,
    early.q.byteOffset,
    late.i.byteOffset,
    late.q.byteOffset,
    workspace.weightsAddress,
    lag,
    first,
    every,
    real.byteOffset,
    imaginary.byteOffset,
  );
}

/** The pairs of a staggered dwell that are the short and the long interval apart. */
export const SHORT_PAIRS: Pairs = { lag: 1, first: 0, every: 2 };
export const LONG_PAIRS: Pairs = { lag: 1, first: 1, every: 2 };

/** Fills in R0 and R1 of one channel. With a staggered PRT, R1 is over the short interval. */
export function measureLags(workspace: Workspace, channel: number): LagRows {
  const planes = workspace.channels[channel];
  const lags = workspace.lags[channel];
  const [i, q] = [planes.i.byteOffset, planes.q.byteOffset];
  const summed = workspace.hasSummedGroups ? planes.summedGroups.byteOffset : 0;
  if (workspace.isWeighted)
    workspace.kernels.weightedPulsePair(i, q, workspace.weightsAddress, lags.r0.byteOffset, summed);
  else workspace.kernels.pulsePair(i, q, lags.r0.byteOffset);
  if (workspace.intervalRatio !== 1) correlate(workspace, planes, planes, SHORT_PAIRS, lags.r1Real, lags.r1Imaginary);
  return lags;
}

/** An R0 above this has an SNR. */
const powerForSnr = (noisePower: number): number => 1.02 * noisePower;

/** After a weighted detector, makes a lag's ratio to R0 what it is over the pairs of hits that the lag came from. */
function useSamePairs(workspace: Workspace, channel: number, lag: 1 | 2 | 3, enoughPower = Number.NaN): void {
  if (!workspace.isAssessed || !workspace.isWeighted) return;
  const { i, q } = workspace.channels[channel];
  const lags = workspace.lags[channel];
  const real = lag === 1 ? lags.r1Real : lag === 2 ? lags.r2Real : lags.r3Real;
  workspace.kernels.scaleToSamePairs(
    i.byteOffset,
    q.byteOffset,
    workspace.weightsAddress,
    lags.r0.byteOffset,
    enoughPower,
    lag,
    lag === 1 && workspace.intervalRatio !== 1 ? 2 : 1,
    real.byteOffset,
  );
}

/**
 * Fills in the lags up to `lastLag` and a stagger's long one. Given a
 * `noisePower`, R2 is left out where there is an SNR, since the classic width does not use it there.
 */
export function completeLags(workspace: Workspace, channel: number, lastLag: 2 | 3, noisePower = Number.NaN): void {
  const planes = workspace.channels[channel];
  const { r0, r2Real, r2Imaginary, r3Real, r3Imaginary, longReal, longImaginary } = workspace.lags[channel];
  workspace.kernels.secondLag(
    planes.i.byteOffset,
    planes.q.byteOffset,
    workspace.weightsAddress,
    r0.byteOffset,
    powerForSnr(noisePower),
    r2Real.byteOffset,
    r2Imaginary.byteOffset,
  );
  if (workspace.intervalRatio !== 1) correlate(workspace, planes, planes, LONG_PAIRS, longReal, longImaginary);
  if (lastLag === 3) correlate(workspace, planes, planes, { lag: 3 }, r3Real, r3Imaginary);
}

/** Readies the lags for the width and SQI. The last two arguments are those that `completeLags` had. */
export function matchPairs(workspace: Workspace, channel: number, lastLag: 2 | 3, noisePower: number): void {
  useSamePairs(workspace, channel, 1);
  useSamePairs(workspace, channel, 2, powerForSnr(noisePower));
  if (lastLag === 3) useSamePairs(workspace, channel, 3);
}

/** Where a weighted detector has left a gate no adjacent hits, takes its R1 from the longer lags. */
export function bridgeMissingPairs(workspace: Workspace, channel: number): void {
  if (!workspace.isAssessed || workspace.intervalRatio !== 1) return;
  const { i, q } = workspace.channels[channel];
  const { r0 } = workspace.lags[channel];
  workspace.kernels.bridgeMissingPairs(i.byteOffset, q.byteOffset, workspace.weightsAddress, r0.byteOffset);
}
