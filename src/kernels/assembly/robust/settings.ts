// What the rounds are told about clutter.

/** The orthonormal polynomials along the hits. */
export let basis: usize = 0;
/** This many of them are taken off every gate, and more off a gate whose hits differ by under `stillShare` of their power. */
export let filterTerms = 0;
export let stillShare: f32 = 0;

export function expectClutter(polynomials: usize, terms: i32, share: f32): void {
  basis = polynomials;
  filterTerms = terms;
  stillShare = share;
}
