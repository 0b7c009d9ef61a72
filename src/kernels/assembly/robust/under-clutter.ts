// Clutter hides a link that still swamps the rain. So where a filter will uncover the rain, packets are sought in what a
// plain polynomial fit leaves. The fit spreads some of each packet over the other hits, but leaves a tenfold contrast.
import { add, all, choose, mul, power, sumOfProducts } from '../lanes';
import { removeFromPart } from '../polynomial';
import { planeBytes, rowBytes, usedBytes } from '../shape';
import { planeI, planeQ, reshaped, surveyReshaped } from './layout';

/** Clutter must have about this share of a gate's power, which then shows in Re R1/R0. */
const LEAST_STILLNESS: f32 = 0.6;

/** What the fit leaves of clutter that is too wide for it is smooth too, and waxes and wanes alike in every gate, as packets do. */
const MOST_STILLNESS_LEFT: f32 = 0.3;

/** A mask of the four gates at `i` and `q` whose Re R1/R0 is over `limit`. */
function stillerThan(limit: f32, i: usize, q: usize): v128 {
  let lastI = all(0);
  let lastQ = all(0);
  let powers = all(0);
  let products = all(0);
  for (let at: usize = 0, end = planeBytes, step = rowBytes; at < end; at += step) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    powers = add(powers, power(xI, xQ));
    products = add(products, sumOfProducts(xI, lastI, xQ, lastQ));
    lastI = xI;
    lastQ = xQ;
  }
  return f32x4.gt(products, mul(all(limit), powers));
}

function removeWhere(isCluttered: v128, group: usize, basis: usize, terms: i32): void {
  const copyQ = reshaped + planeBytes;
  removeFromPart(planeI + group, basis, terms, reshaped + group);
  removeFromPart(planeQ + group, basis, terms, copyQ + group);
  const isUncovered = v128.andnot(isCluttered, stillerThan(MOST_STILLNESS_LEFT, reshaped + group, copyQ + group));
  if (i32x4.all_true(isUncovered)) return;
  for (let at = group; at < planeBytes; at += rowBytes) {
    v128.store(reshaped + at, choose(isUncovered, v128.load(reshaped + at), v128.load(planeI + at)));
    v128.store(copyQ + at, choose(isUncovered, v128.load(copyQ + at), v128.load(planeQ + at)));
  }
}

/** Returns whether any gate has clutter. If so, the survey sees those gates less `terms` polynomials from now on. */
export function lookUnderClutter(basis: usize, terms: i32): bool {
  let isFound = false;
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const isCluttered = stillerThan(LEAST_STILLNESS, planeI + at, planeQ + at);
    if (!v128.any_true(isCluttered)) continue;
    if (!isFound) {
      memory.copy(reshaped, planeI, planeBytes);
      memory.copy(reshaped + planeBytes, planeQ, planeBytes);
    }
    isFound = true;
    removeWhere(isCluttered, at, basis, terms);
  }
  if (isFound) surveyReshaped();
  return isFound;
}
