// What the rounds are told about clutter.
import { all, mul } from '../lanes';
import { hits } from '../shape';

/** The orthonormal polynomials along the hits of each piece that a trend is fitted in. */
export let basis: usize = 0;
export let trendPieces = 1;
/** This many of them are taken off every gate, and more off a gate whose hits differ by under `stillShare` of their power. */
export let filterTerms = 0;
export let stillShare: f32 = 0;

export function expectClutter(polynomials: usize, pieces: i32, terms: i32, share: f32): void {
  trendPieces = pieces;
  basis = polynomials;
  filterTerms = terms;
  stillShare = share;
}

/** Even starts keep a stagger's short interval first. */
export function firstHitOfPiece(piece: i32, pieces: i32): i32 {
  return piece === pieces ? hits : 2 * ((piece * hits + pieces) / (2 * pieces));
}

/** The hits' worth that a trend takes, with so many terms in each piece. */
export function hitsTakenBy(terms: v128): v128 {
  return mul(terms, all(f32(trendPieces)));
}
