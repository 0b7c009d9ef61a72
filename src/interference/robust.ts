import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { kernels } from '../kernels/wasm.js';
import { Workspace } from '../kernels/workspace.js';
import { addressesOf, type Detector } from './detector.js';

/** A cubic follows clutter of the usual width through a dwell. Short dwells cannot spare so many terms. */
const termsForStillGates = (hits: number): number => Math.min(4, Math.floor(hits / 6));

/**
 * Judges every hit by all the others and by the neighbouring gates, and weights it by its chance of being clean.
 * It needs no tuning. Give it the clutter options that the moments will use, so that it sees what they will.
 */
export function robust(options: ClutterOptions = {}): Detector {
  return {
    name: 'robust',
    weighted: true,
    clean(block) {
      const addresses = addressesOf(block);
      const { basis, scratch } = Workspace.inUse();
      const terms = clutterTerms(options, block.hits);
      kernels().robust(
        ...addresses,
        block.weights.byteOffset,
        scratch,
        basis.byteOffset,
        terms,
        termsForStillGates(block.hits),
      );
    },
  };
}
