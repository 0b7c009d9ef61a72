// The screen's steps for a group in which every hit passes, at an even PRT. Most groups are so, and need no masks.

import { storePlainMeans } from '../lags';
import { add, all, atLeast, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { HIT_BYTES, POWER } from './column';
import { EVIDENCE_SLOPE, isDoubtful } from './evidence';
import { column, lags, planeI, planeQ, stepFloor } from './layout';
import { ECHO_POWER, INNOVATION, IS_SUMMED, predictorOf, RHO_IMAGINARY, RHO_REAL, setPredictors } from './model';
import { setPlainCounts } from './plain-split';
import { EVIDENCE } from './range-chain';

/** As `splitPlainly`. The sums are those that the moments will need, so they are kept. */
export function fitSpotless(group: usize, model: usize, level: v128): void {
  let i = planeI + group;
  let q = planeQ + group;
  const step = rowBytes;
  const last = column + (hits - 1) * HIT_BYTES;
  let lastI = v128.load(i);
  let lastQ = v128.load(q);
  let powers = v128.load(column, POWER);
  let real = all(0);
  let imaginary = all(0);
  for (let hit = column; hit < last; hit += HIT_BYTES) {
    i += step;
    q += step;
    const xI = v128.load(i);
    const xQ = v128.load(q);
    powers = add(powers, v128.load(hit, HIT_BYTES + POWER));
    real = add(real, sumOfProducts(xI, lastI, xQ, lastQ));
    imaginary = add(imaginary, differenceOfProducts(xQ, lastI, xI, lastQ));
    lastI = xI;
    lastQ = xQ;
  }
  storePlainMeans(lags + group, powers, real, imaginary);
  store<bool>(model, true, IS_SUMMED);
  setPlainCounts(model, all(f32(hits)), powers, all(stepFloor), level);
  const ofEnds = add(v128.load(column, POWER), v128.load(last, POWER));
  setPredictors(model, 1, 1, real, imaginary, sub(add(powers, powers), ofEnds));
}

/** |x − ρ·y|², for x at `i` and `q`, and y `apart` from it. */
function missBy(i: usize, q: usize, apart: isize, real: v128, imaginary: v128): v128 {
  const yI = v128.load(i + apart);
  const yQ = v128.load(q + apart);
  return power(
    sub(v128.load(i), differenceOfProducts(real, yI, imaginary, yQ)),
    sub(v128.load(q), sumOfProducts(real, yQ, imaginary, yI)),
  );
}

/** As `measureErrors`. Only the two ends lack a neighbour, so k is the same for all the rest. */
export function measureSpotlessErrors(i: usize, q: usize, model: usize): bool {
  const step = rowBytes;
  const predictor = predictorOf(model, 0);
  const rhoReal = v128.load(predictor, RHO_REAL);
  const rhoImaginary = v128.load(predictor, RHO_IMAGINARY);
  const scale = div(all(EVIDENCE_SLOPE), v128.load(predictor, INNOVATION));
  const last = column + (hits - 1) * HIT_BYTES;
  const toLast = planeBytes - step;
  v128.store(column, mul(scale, missBy(i, q, step, rhoReal, f32x4.neg(rhoImaginary))), EVIDENCE);
  v128.store(last, mul(scale, missBy(i + toLast, q + toLast, -isize(step), rhoReal, rhoImaginary)), EVIDENCE);
  let worst = atLeast(v128.load(column, EVIDENCE), v128.load(last, EVIDENCE));

  const k = sub(all(2), div(v128.load(predictor, INNOVATION), v128.load(model, ECHO_POWER)));
  const real = div(rhoReal, k);
  const imaginary = div(rhoImaginary, k);
  const innerScale = mul(scale, k);
  let beforeI = v128.load(i);
  let beforeQ = v128.load(q);
  i += step;
  q += step;
  let xI = v128.load(i);
  let xQ = v128.load(q);
  for (let hit = column + HIT_BYTES; hit < last; hit += HIT_BYTES) {
    i += step;
    q += step;
    const afterI = v128.load(i);
    const afterQ = v128.load(q);
    const errorI = sub(xI, differenceOfProducts(real, add(beforeI, afterI), imaginary, sub(beforeQ, afterQ)));
    const errorQ = sub(xQ, sumOfProducts(real, add(beforeQ, afterQ), imaginary, sub(beforeI, afterI)));
    const error = mul(power(errorI, errorQ), innerScale);
    v128.store(hit, error, EVIDENCE);
    worst = atLeast(worst, error);
    beforeI = xI;
    beforeQ = xQ;
    xI = afterI;
    xQ = afterQ;
  }
  return v128.any_true(isDoubtful(worst));
}
