import { orthonormalPolynomials, pulseTimes } from '../../kernels/polynomials.js';
import type { Workspace } from '../../kernels/workspace.js';
import { LONG_PAIRS, type Pairs, SHORT_PAIRS } from '../lags.js';

/** A longer dwell is filtered in pieces, since the order, and with it the cost of a sample, grows with the length. */
const MOST_PIECE_HITS = 128;
/** Beyond this, polynomials made in single precision lose their orthogonality. */
const MOST_TERMS = 64;

/** How the dwells of a workspace are filtered. Times are in units of the PRT, or of a stagger's short interval. */
export interface Layout {
  /** The first hit of each piece. Pieces have one length, and overlap a little where the dwell does not divide evenly. */
  readonly starts: readonly number[];
  /** The time of each hit in a piece. */
  readonly times: readonly number[];
  /** Orthonormal polynomials at those times: as many as may be looked at. */
  readonly basis: readonly (readonly number[])[];
  /** Every time by which two hits of a piece differ, rising from 0. */
  readonly delays: readonly number[];
  /** The place in `delays` of hits a and b, at a·length + b. */
  readonly delayAt: Uint16Array;
  /** The pairs of R1, of R2, and of R3 or a stagger's long interval. */
  readonly pairs: readonly Required<Pairs>[];
}

/** A stagger's hits are whole cycles apart, or a short interval more, or a long one more. */
function placeOfDelay(a: number, b: number, isStaggered: boolean): number {
  const apart = Math.abs(a - b);
  return isStaggered ? 3 * (apart >> 1) + (apart % 2) * (1 + (Math.min(a, b) % 2)) : apart;
}

export function layoutOf({ hits, intervalRatio }: Pick<Workspace, 'hits' | 'intervalRatio'>): Layout {
  const pieces = Math.ceil(hits / MOST_PIECE_HITS);
  // Even lengths and starts keep a stagger's short interval first.
  const length = pieces === 1 ? hits : 2 * Math.ceil(hits / pieces / 2);
  const starts = Array.from(
    { length: pieces },
    (_, k) => 2 * Math.floor((k * (hits - length)) / (pieces - 1 || 1) / 2),
  );
  const times = pulseTimes(length, intervalRatio);
  const delayAt = Uint16Array.from({ length: length ** 2 }, (_, at) =>
    placeOfDelay(Math.floor(at / length), at % length, intervalRatio !== 1),
  );
  const delays: number[] = [];
  for (const [at, place] of delayAt.entries())
    delays[place] ??= Math.abs(times[Math.floor(at / length)] - times[at % length]);
  const pairs: Pairs[] =
    intervalRatio === 1 ? [{ lag: 1 }, { lag: 2 }, { lag: 3 }] : [SHORT_PAIRS, { lag: 2 }, LONG_PAIRS];
  return {
    starts,
    times,
    basis: orthonormalPolynomials(times, Math.min(MOST_TERMS, Math.floor(0.75 * length))),
    delays,
    delayAt,
    pairs: pairs.map((some) => ({ first: 0, every: 1, ...some })),
  };
}
