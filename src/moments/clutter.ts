import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { QUALITY } from '../core/quality.js';
import type { Workspace } from '../kernels/workspace.js';

/** What a filter does to white noise: the share of its power that is left, and the R1/R0 that it gains. */
export interface NoiseResponse {
  readonly power: number;
  readonly correlation: number;
}

export const UNFILTERED: NoiseResponse = { power: 1, correlation: 0 };

function noiseResponse({ hits, polynomials }: Workspace, terms: number): NoiseResponse {
  // Each term takes one hit's worth of the noise, and with it that term's own lag-1 correlation.
  let removedLag = 0;
  for (const values of polynomials.slice(0, terms))
    for (let hit = 1; hit < hits; hit++) removedLag += values[hit] * values[hit - 1];
  const power = 1 - terms / hits;
  return { power, correlation: -removedLag / (hits - 1) / power };
}

/** Applies `mean` or `regression` to the samples of every gate. */
export function filterClutter(workspace: Workspace, options: ClutterOptions): NoiseResponse {
  const terms = clutterTerms(options, workspace.hits);
  if (terms === 0) return UNFILTERED;
  workspace.hasSummedGroups = false;
  for (const { i, q } of workspace.channels)
    workspace.kernels.removePolynomial(i.byteOffset, q.byteOffset, workspace.basis.byteOffset, terms);
  workspace.kernels.markAll(workspace.quality.byteOffset, workspace.gates, QUALITY.clutter);
  return workspace.remember(`noise response ${terms}`, () => noiseResponse(workspace, terms));
}
