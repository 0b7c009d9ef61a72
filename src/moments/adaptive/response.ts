// A mean over pairs of filtered hits is a quadratic form of the input, Σ Q(a, b)·x(a)·conj x(b). Its expected value is
// Σ Q(a, b)·R(t(a) − t(b)), so summing Q by delay gives a table that serves any spectrum.
import type { Pairs } from '../lags.js';
import type { Layout } from './layout.js';

/** The forms of the pairs' mean power and of their lag, with no filter. */
function unfilteredForms(hits: number, { lag, first, every }: Required<Pairs>): [Float64Array, Float64Array] {
  const [ofPower, ofLag] = [new Float64Array(hits * hits), new Float64Array(hits * hits)];
  const share = 1 / Math.ceil((hits - lag - first) / every);
  for (let early = first, late = first + lag; late < hits; early += every, late += every) {
    ofPower[early * hits + early] += share / 2;
    ofPower[late * hits + late] += share / 2;
    ofLag[late * hits + early] += share;
  }
  return [ofPower, ofLag];
}

/** Q becomes (I − p·pᵀ)·Q·(I − p·pᵀ), by rows and then by columns. */
function removeTerm(form: Float64Array, polynomial: readonly number[]): void {
  const hits = polynomial.length;
  for (const [across, along] of [
    [hits, 1],
    [1, hits],
  ]) {
    for (let start = 0; start < hits * across; start += across) {
      let overlap = 0;
      for (let n = 0; n < hits; n++) overlap += form[start + n * along] * polynomial[n];
      for (let n = 0; n < hits; n++) form[start + n * along] -= overlap * polynomial[n];
    }
  }
}

/** The rows that the kernels' `responseOf` reads: for 1, 2, … terms removed, and within that for each of the layout's pairs. */
export function filterResponses({ times, basis, delays, delayAt, pairs }: Layout): Float64Array {
  const [hits, rowLength] = [times.length, delays.length];
  const table = new Float64Array(basis.length * pairs.length * 3 * rowLength);
  pairs.forEach((some, kind) => {
    const [ofPower, ofLag] = unfilteredForms(hits, some);
    basis.forEach((polynomial, term) => {
      removeTerm(ofPower, polynomial);
      removeTerm(ofLag, polynomial);
      const start = (term * pairs.length + kind) * 3 * rowLength;
      for (let a = 0, at = 0; a < hits; a++) {
        for (let b = 0; b < hits; b++, at++) {
          const place = start + delayAt[at];
          table[place] += ofPower[at];
          table[place + rowLength] += ofLag[at];
          table[place + 2 * rowLength] += Math.sign(a - b) * ofLag[at];
        }
      }
    });
  });
  return table;
}

/** Returns a function that gives each term's mean energy for a unit echo. Its width and speed are in radians per PRT. */
export function termEnergies({ basis, delays, delayAt }: Layout): (width: number, speed?: number) => number[] {
  const byDelay = basis.map((polynomial) => {
    const sums = new Float64Array(delays.length);
    let at = 0;
    for (const a of polynomial) for (const b of polynomial) sums[delayAt[at++]] += a * b;
    return sums;
  });
  return (width, speed = 0) => {
    const correlation = delays.map((delay) => Math.exp(-0.5 * (width * delay) ** 2) * Math.cos(speed * delay));
    return byDelay.map((sums) =>
      Math.max(
        0,
        sums.reduce((total, sum, d) => total + sum * correlation[d], 0),
      ),
    );
  };
}
