// A polynomial of 16 terms follows clutter for only so long. So where the adaptive filter will uncover what lies under it,
// a long dwell's trend is fitted in pieces. Its hits are still judged all together.
import { polynomialsFor, writeBasis } from '../../kernels/polynomials.js';
import type { Address } from '../../kernels/wasm.js';
import type { Workspace } from '../../kernels/workspace.js';

/** Up to here pieces would find more spikes under wide clutter, but do worse across a long burst or a link. */
const MOST_WHOLE_HITS = 256;
const MOST_PIECE_HITS = 80;

export const trendPiecesOf = (hits: number): number => (hits > MOST_WHOLE_HITS ? Math.ceil(hits / MOST_PIECE_HITS) : 1);

/** Each piece has its own polynomials. The kernels' `firstHitOfPiece` says where it starts. */
export function piecewiseBasis(workspace: Workspace): Address {
  const { kernels, hits, intervalRatio, scratch } = workspace;
  return workspace.remember('piecewise basis', () => {
    const pieces = trendPiecesOf(hits);
    scratch.piecewiseBasis.fill(0);
    for (let piece = 0; piece < pieces; piece++) {
      const [first, end] = [piece, piece + 1].map((place) => kernels.firstHitOfPiece(place, pieces));
      writeBasis(polynomialsFor(end - first, intervalRatio), scratch.piecewiseBasis, first);
    }
    return scratch.piecewiseBasis.byteOffset;
  });
}
