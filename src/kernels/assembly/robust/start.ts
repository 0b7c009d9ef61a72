// First guesses at each gate's echo, which interference cannot inflate.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { refitPredictors } from './chain';
import { ALLOWED, BOTH_CLEAN, CLEAN, HIT_BYTES, POWER } from './column';
import { leastHeard, overStep } from './layout';
import { ECHO_POWER, FIRST_ONSET, FIRST_PERSISTENCE, LEAST_POWER, ONSET, PERSISTENCE, setEchoPower } from './model';

/** The geometric mean power of the allowed hits that are not zero. The product is kept as a mantissa and exponents. */
function geometricMean(i: usize, q: usize, column: usize): v128 {
  const one = all(1);
  const step = rowBytes;
  const least = leastHeard();
  let mantissa = one;
  let exponents = i32x4.splat(0);
  let zeros = i32x4.splat(0);
  for (let at: usize = 0, end = planeBytes; at < end; at += step, column += HIT_BYTES) {
    const p = v128.and(power(v128.load(i + at), v128.load(q + at)), v128.load(column, ALLOWED));
    v128.store(column, p, POWER);
    const isZero = f32x4.lt(p, all(LEAST_POWER));
    const product = mul(mantissa, choose(isZero, one, atLeast(p, least)));
    exponents = i32x4.add(exponents, i32x4.shr_u(product, 23));
    mantissa = v128.or(v128.and(product, i32x4.splat(0x7fffff)), one);
    zeros = i32x4.sub(zeros, isZero);
  }
  const count = f32x4.convert_i32x4_s(i32x4.sub(i32x4.splat(hits), zeros));
  const log = add(
    ln(mantissa),
    mul(f32x4.convert_i32x4_s(i32x4.sub(exponents, i32x4.splat(127 * hits))), all(Mathf.LN2)),
  );
  return choose(f32x4.gt(count, all(0)), exp(div(log, count)), all(LEAST_POWER));
}

/** A mean power that gives little weight to anything above the geometric mean. Leaves the powers in the column. */
export function lowLevel(i: usize, q: usize, column: usize): v128 {
  const knee = mul(all(2), geometricMean(i, q, column));
  const least = leastHeard();
  let sum = all(0);
  let weights = all(0);
  for (const end = column + hits * HIT_BYTES; column < end; column += HIT_BYTES) {
    const p = atLeast(v128.load(column, POWER), least);
    const weight = v128.and(div(knee, add(p, knee)), f32x4.gt(v128.load(column, POWER), all(0)));
    sum = add(sum, mul(weight, p));
    weights = add(weights, weight);
  }
  return atLeast(div(sum, atLeast(weights, all(1e-6))), all(LEAST_POWER));
}

/** Trusts a hit fully where its power is well under the knee, and by the inverse square above. Returns the most that a trust has moved. */
export function trustBelow(knee: v128, column: usize): v128 {
  const perKnee = div(all(1), knee);
  let last = all(0);
  let moved = all(0);
  for (const end = column + hits * HIT_BYTES; column < end; column += HIT_BYTES) {
    const ratio = atMost(mul(v128.load(column, POWER), perKnee), all(1e9));
    const trust = v128.and(div(all(1), add(all(1), mul(ratio, ratio))), v128.load(column, ALLOWED));
    moved = atLeast(moved, f32x4.abs(sub(trust, v128.load(column, CLEAN))));
    v128.store(column, trust, CLEAN);
    v128.store(column, mul(trust, last), BOTH_CLEAN);
    last = trust;
  }
  return moved;
}

/**
 * Where nearly all hits are spoiled, the low level is the interferer's. That shows as an incoherent gate with more hits
 * 23 dB down than fading could give: an eighth of them and at least six, or a sixteenth and at least two if the rest
 * are all of one size. Then those are the echo.
 */
function levelUnderFlood(i: usize, q: usize, column: usize, level: v128): v128 {
  const depth = overStep(mul(level, all(1.0 / 200)));
  let deepHits = all(0);
  let deepPower = all(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const isDeep = v128.and(f32x4.lt(v128.load(hit, POWER), depth), f32x4.gt(v128.load(hit, POWER), all(0)));
    deepHits = add(deepHits, v128.and(isDeep, all(1)));
    deepPower = add(deepPower, v128.and(isDeep, v128.load(hit, POWER)));
  }
  const hasSome = f32x4.ge(deepHits, all(f32(max(2, hits >> 4))));
  if (!v128.any_true(hasSome)) return level;

  const perLevel = div(all(1), level);
  let sum = all(0);
  let squares = all(0);
  let real = all(0);
  let imaginary = all(0);
  for (let n = 0, at: usize = 0; n < hits; n++, at += rowBytes) {
    const u = atMost(mul(v128.load(column + n * HIT_BYTES, POWER), perLevel), all(1e9));
    sum = add(sum, u);
    squares = add(squares, mul(u, u));
    if (n === 0) continue;
    const lastI = mul(perLevel, v128.load(i + at - rowBytes));
    const lastQ = mul(perLevel, v128.load(q + at - rowBytes));
    real = add(real, sumOfProducts(v128.load(i + at), lastI, v128.load(q + at), lastQ));
    imaginary = add(imaginary, differenceOfProducts(v128.load(q + at), lastI, v128.load(i + at), lastQ));
  }
  const isFlooded = f32x4.lt(sum, all(8 * f32(hits)));
  const isIncoherent = f32x4.lt(power(real, imaginary), mul(all(0.2), mul(sum, sum)));
  const isOneSize = f32x4.lt(mul(squares, sub(all(f32(hits)), deepHits)), mul(all(1.1), mul(sum, sum)));
  const hasMany = f32x4.ge(deepHits, all(f32(max(6, hits >> 3))));
  return choose(
    v128.and(v128.and(v128.and(hasSome, isFlooded), isIncoherent), v128.or(isOneSize, hasMany)),
    div(deepPower, deepHits),
    level,
  );
}

/**
 * The start of the full method. Its P is low on purpose: a clean hit that is doubted wins its place back, since its
 * neighbours predict it, but a spoiled hit that is accepted raises P and hides the others.
 */
export function startDoubtfully(i: usize, q: usize, model: usize, column: usize, low: v128, allowedHits: v128): void {
  const level = levelUnderFlood(i, q, column, low);
  // Few hits leave less room for doubt.
  const share = add(all(0.41), div(all(0.41 * 8), atLeast(allowedHits, all(1))));
  // A gate with nothing to judge keeps the least power, by which it is known.
  setEchoPower(model, v128.and(mul(level, share), f32x4.gt(level, all(2 * LEAST_POWER))));
  v128.store(model, all(FIRST_ONSET), ONSET);
  v128.store(model, all(FIRST_PERSISTENCE), PERSISTENCE);
  trustBelow(mul(all(3), v128.load(model, ECHO_POWER)), column);
  refitPredictors(i, q, model, column);
}
