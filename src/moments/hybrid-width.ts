import type { LagRows, Workspace } from '../kernels/workspace.js';

/**
 * LROSE's limits, in units of the Nyquist velocity: from so many hits on, the width above which a spectrum counts as
 * wide, and that below which it counts as narrow. With fewer hits than the first row's, every spectrum is wide.
 */
const LIMITS: readonly (readonly [fewestHits: number, wideAbove: number, narrowBelow: number])[] = [
  [24, 0.161, 0],
  [25, 0.163, 0],
  [30, 0.165, 0],
  [35, 0.168, 0],
  [40, 0.17, 0],
  [45, 0.171, 0],
  [50, 0.173, 0],
  [55, 0.174, 0],
  [58, 0.174, 0.073],
  [59, 0.176, 0.074],
  [70, 0.177, 0.072],
  [80, 0.179, 0.073],
  [100, 0.184, 0.073],
  [150, 0.185, 0.074],
  [200, 0.189, 0.074],
];

/** Turns the classic widths in `workspace.moments` into hybrid ones. `lags` must run to R3. */
export function refineWidths(workspace: Workspace, lags: LagRows, noise: number, nyquistMps: number): void {
  const limits = LIMITS.filter(([fewestHits]) => workspace.hits >= fewestHits).at(-1);
  if (!limits) return;
  const [, wideAbove, narrowBelow] = limits;
  const widths = workspace.moments.subarray(3 * workspace.stride);
  workspace.kernels.hybridWidth(lags.r0.byteOffset, widths.byteOffset, noise, nyquistMps, wideAbove, narrowBelow);
}
