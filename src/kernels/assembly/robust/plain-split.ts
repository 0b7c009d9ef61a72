// The screen's verdicts: a plain threshold on power, and a model fitted to the hits that pass it.
import { add, all, atLeast, atMost, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, isStaggered, planeBytes, rowBytes } from '../shape';
import { refitPredictors } from './chain';
import { BOTH_CLEAN, CLEAN, HIT_BYTES, POWER, SPARE } from './column';
import { KEPT_I, KEPT_Q } from './evidence';
import { column, leastHeard, modelAt, overStep, screenVerdicts } from './layout';
import { CLEAN_HITS, LEAST_POWER, RUNS_BEGUN, RUNS_CONTINUED, setEchoPower, setFloor, setPredictors } from './model';

/** In the column: the power of a hit that passed, or 0. */
export const KEPT_POWER: usize = SPARE + 48;

/** A hit is spoiled if it is 10 dB over clean rain's mean, which is this many times the geometric mean. */
const SPOILED_OVER: f32 = 18;
const DEEP_UNDER: f32 = 2e-3;
/** A float's bits fall short of its logarithm by this much on average, where 2¹¹ is an octave. */
const BITS_SHORTFALL: f32 = 0.0573 * 2048;

/** The least and the greatest power of each gate that `roughLevel` last saw. */
const WEAKEST = memory.data(16, 16);
const STRONGEST = memory.data(16, 16);

/** The float whose logarithm is these bits less their last 12, to 0.3%. Within an octave, 2^f is near 1 + f − 0.344·f·(1 − f). */
function powerOfBits(bits: v128): v128 {
  // Adding 2²³ rounds to a whole number, and leaves that in the lowest bits.
  const linear = i32x4.shl(add(bits, all(8388608)), 12);
  const f = sub(v128.or(v128.and(linear, i32x4.splat(0x7fffff)), all(1)), all(1));
  return sub(linear, mul(v128.and(linear, all(f32.POSITIVE_INFINITY)), mul(mul(all(0.344), f), sub(all(1), f))));
}

/** The mean of the bits of the column's powers, where some are zero or under the step. */
function meanOfHeardBits(): v128 {
  const least = leastHeard();
  let bits = i32x4.splat(0);
  let count = i32x4.splat(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const counts = f32x4.gt(v128.load(hit, POWER), all(0));
    bits = i32x4.add(bits, i32x4.shr_u(v128.and(counts, atLeast(v128.load(hit, POWER), least)), 12));
    count = i32x4.sub(count, counts);
  }
  return div(f32x4.convert_i32x4_s(bits), atLeast(f32x4.convert_i32x4_s(count), all(1)));
}

/** The geometric mean of the powers that are not zero, to within 4%, from their bits. Leaves the powers in the column. */
export function roughLevel(i: usize, q: usize): v128 {
  const step = rowBytes;
  let weakest = all(f32.MAX_VALUE);
  let strongest = all(0);
  let bits = i32x4.splat(0);
  for (let hit = column, end = i + planeBytes; i < end; i += step, q += step, hit += HIT_BYTES) {
    const p = power(v128.load(i), v128.load(q));
    v128.store(hit, p, POWER);
    bits = i32x4.add(bits, i32x4.shr_u(p, 12)); // Room for the sum of 4,096.
    weakest = atMost(weakest, p);
    strongest = atLeast(strongest, p);
  }
  v128.store(STRONGEST, strongest);
  v128.store(WEAKEST, weakest);
  const meanBits = i32x4.all_true(f32x4.gt(weakest, leastHeard()))
    ? mul(f32x4.convert_i32x4_s(bits), all(1 / f32(hits)))
    : meanOfHeardBits();
  return atLeast(powerOfBits(add(meanBits, all(BITS_SHORTFALL))), all(LEAST_POWER));
}

/** Whether a sixteenth of a gate's hits, and at least two, are so weak that they may be the only clean ones. */
export function hasDeepHits(level: v128): bool {
  const depth = overStep(mul(all(DEEP_UNDER), level));
  if (!v128.any_true(f32x4.lt(v128.load(WEAKEST), depth))) return false;
  let count = i32x4.splat(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES)
    count = i32x4.sub(count, v128.and(f32x4.lt(v128.load(hit, POWER), depth), f32x4.gt(v128.load(hit, POWER), all(0))));
  return v128.any_true(i32x4.ge_s(count, i32x4.splat(max(2, hits >> 4))));
}

export function doAllPass(level: v128): bool {
  return i32x4.all_true(f32x4.le(v128.load(STRONGEST), mul(all(SPOILED_OVER), level)));
}

/** The verdicts of `splitPlainly` alone, for a fit that is sure to follow. */
export function markPlainly(group: usize, level: v128): void {
  const limit = mul(all(SPOILED_OVER), level);
  const one = all(1);
  for (
    let hit = column, verdict = verdictsOf(group), end = verdict + hits;
    verdict < end;
    verdict++, hit += HIT_BYTES
  ) {
    const isClean = f32x4.le(v128.load(hit, POWER), limit);
    store<u8>(verdict, i32x4.bitmask(isClean));
    v128.store(hit, v128.and(isClean, one), CLEAN);
  }
}

export function setPlainCounts(model: usize, cleanHits: v128, cleanPower: v128, floor: v128, level: v128): void {
  setFloor(model, floor, level);
  setEchoPower(model, div(cleanPower, cleanHits));
  v128.store(model, cleanHits, CLEAN_HITS);
  v128.store(model, sub(all(f32(hits)), cleanHits), RUNS_BEGUN);
  v128.store(model, all(0), RUNS_CONTINUED);
}

function verdictsOf(group: usize): usize {
  return screenVerdicts + (group >> 4) * hits;
}

/** `refitPredictors` for the verdicts in the column, where the two intervals of a stagger need one each. */
function fitStaggered(i: usize, q: usize, model: usize): void {
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES)
    v128.store(hit, v128.and(v128.load(hit, CLEAN), v128.load(hit - HIT_BYTES, CLEAN)), BOTH_CLEAN);
  refitPredictors(i, q, model, column);
}

/** Splits the column's powers, and fits the group's model. Returns whether any verdict differs from the last split's. */
export function splitPlainly(group: usize, i: usize, q: usize, level: v128, floor: v128): bool {
  const limit = mul(all(SPOILED_OVER), level);
  const one = all(1);
  const step = rowBytes;
  let wasClean = i32x4.splat(0);
  let lastI = all(0);
  let lastQ = all(0);
  let cleanHits = all(0);
  let cleanPower = all(0);
  let pairPower = all(0);
  let real = all(0);
  let imaginary = all(0);
  let changes = 0;
  for (
    let at: usize = 0, end = planeBytes, hit = column, verdict = verdictsOf(group);
    at < end;
    at += step, hit += HIT_BYTES, verdict++
  ) {
    const p = v128.load(hit, POWER);
    const isClean = f32x4.le(p, limit);
    const passed = i32x4.bitmask(isClean);
    changes |= passed ^ load<u8>(verdict);
    store<u8>(verdict, passed);
    const clean = v128.and(isClean, one);
    v128.store(hit, clean, CLEAN);
    cleanHits = add(cleanHits, clean);
    const kept = v128.and(isClean, p);
    v128.store(hit, kept, KEPT_POWER);
    cleanPower = add(cleanPower, kept);
    pairPower = add(pairPower, v128.and(v128.and(isClean, wasClean), add(p, v128.load(hit - HIT_BYTES, POWER))));
    wasClean = isClean;
    const xI = v128.and(isClean, v128.load(i + at));
    const xQ = v128.and(isClean, v128.load(q + at));
    v128.store(hit, xI, KEPT_I);
    v128.store(hit, xQ, KEPT_Q);
    real = add(real, sumOfProducts(xI, lastI, xQ, lastQ));
    imaginary = add(imaginary, differenceOfProducts(xQ, lastI, xI, lastQ));
    lastI = xI;
    lastQ = xQ;
  }
  const model = modelAt(group);
  setPlainCounts(model, cleanHits, cleanPower, floor, level);
  if (isStaggered) fitStaggered(i, q, model);
  else setPredictors(model, 1, 1, real, imaginary, pairPower);
  return changes !== 0;
}

/** Puts the group's verdicts back in the column. A spotless group has none written. */
export function recallSplit(group: usize): void {
  const lanes = v128.and(i32x4(1, 2, 4, 8), f32x4.gt(v128.load(modelAt(group), RUNS_BEGUN), all(0)));
  const one = all(1);
  for (let hit = column, verdict = verdictsOf(group), end = verdict + hits; verdict < end; verdict++, hit += HIT_BYTES)
    v128.store(hit, v128.and(one, i32x4.eq(v128.and(v128.load8_splat(verdict), lanes), lanes)), CLEAN);
}
