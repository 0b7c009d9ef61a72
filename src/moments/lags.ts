import { kernels } from '../kernels/wasm.js';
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
  kernels().correlate(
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

/** Fills in R0 and R1 of one channel. */
export function measureLags(workspace: Workspace, channel: number): LagRows {
  const planes = workspace.channels[channel];
  const lags = workspace.lags[channel];
  const { r0, r1Real, r1Imaginary } = lags;
  if (workspace.isWeighted) {
    correlate(workspace, planes, planes, { lag: 0 }, r0, r1Imaginary);
    correlate(workspace, planes, planes, { lag: 1 }, r1Real, r1Imaginary);
  } else {
    kernels().pulsePair(
      planes.i.byteOffset,
      planes.q.byteOffset,
      r0.byteOffset,
      r1Real.byteOffset,
      r1Imaginary.byteOffset,
    );
  }
  return lags;
}

/** Fills in R2, which only the width needs, and only where there is no SNR. */
export function measureSecondLag(workspace: Workspace, channel: number): void {
  const planes = workspace.channels[channel];
  const { r2Real, r2Imaginary } = workspace.lags[channel];
  correlate(workspace, planes, planes, { lag: 2 }, r2Real, r2Imaginary);
}
