import { MOST_CLUTTER_ORDER } from '../core/clutter-options.js';

/** Polynomials of order 0, 1, … at the given times, each of unit length and at right angles to those before. */
export function orthonormalPolynomials(times: readonly number[], count: number): number[][] {
  const dot = (a: readonly number[], b: readonly number[]): number =>
    a.reduce((sum, value, n) => sum + value * b[n], 0);
  const middle = (times[0] + times[times.length - 1]) / 2;
  const rows: number[][] = [];
  while (rows.length < count) {
    // Raising the last polynomial, not the bare time, keeps high orders well conditioned.
    let row = times.map((time, n) => (rows.length === 0 ? 1 : (time - middle) * rows[rows.length - 1][n]));
    for (const earlier of rows) {
      const overlap = dot(row, earlier);
      row = row.map((value, n) => value - overlap * earlier[n]);
    }
    const length = Math.sqrt(dot(row, row));
    rows.push(row.map((value) => value / length));
  }
  return rows;
}

/** The time of each hit in units of the first interval. Every second interval is `intervalRatio` times as long. */
export const pulseTimes = (hits: number, intervalRatio: number): number[] =>
  Array.from({ length: hits }, (_, hit) => Math.ceil(hit / 2) + intervalRatio * Math.floor(hit / 2));

/** As many as any filter or trend takes from so many hits. */
export const polynomialsFor = (hits: number, intervalRatio: number): number[][] =>
  orthonormalPolynomials(pulseTimes(hits, intervalRatio), Math.min(hits, MOST_CLUTTER_ORDER + 1));

/** The floats that a basis has for each hit, as assembly/polynomial.ts reads them. */
export const BASIS_FLOATS = 18;

export function writeBasis(polynomials: readonly (readonly number[])[], basis: Float32Array, firstHit = 0): void {
  for (const [term, values] of polynomials.entries())
    for (const [hit, value] of values.entries()) basis[BASIS_FLOATS * (firstHit + hit) + term] = value;
}
