import { InputError } from '../core/errors.js';
import { kernels } from '../kernels/wasm.js';
import type { Workspace } from '../kernels/workspace.js';

export const CLUTTER_FILTERS = ['none', 'mean'] as const;

export interface ClutterOptions {
  /** `mean` removes each gate's mean over the dwell. */
  readonly clutter?: (typeof CLUTTER_FILTERS)[number];
}

/** What a filter does to white noise: the share of its power that is left, and the R1/R0 that it gains. */
export interface NoiseResponse {
  readonly power: number;
  readonly correlation: number;
}

export const UNFILTERED: NoiseResponse = { power: 1, correlation: 0 };

export function filterClutter(workspace: Workspace, { clutter = 'none' }: ClutterOptions): NoiseResponse {
  if (!CLUTTER_FILTERS.includes(clutter)) throw new InputError(`clutter must be one of ${CLUTTER_FILTERS.join(', ')}.`);
  if (clutter === 'none') return UNFILTERED;
  const { hits, basis } = workspace;
  basis.fill(1 / Math.sqrt(hits), 0, hits);
  for (const { i, q } of workspace.channels) {
    kernels().removePolynomial(i.byteOffset, basis.byteOffset, 1);
    kernels().removePolynomial(q.byteOffset, basis.byteOffset, 1);
  }
  return { power: 1 - 1 / hits, correlation: -1 / (hits - 1) };
}
