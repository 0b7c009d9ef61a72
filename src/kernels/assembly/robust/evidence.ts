// What one gate can tell its neighbours about a streak: an interfering pulse that covers many gates of one hit.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { ALLOWED, CLEAN, HIT_BYTES, POWER, SPARE } from './column';
import { column, extraChances, OVERSAMPLING, ofBlock } from './layout';
import { ECHO_POWER, INNOVATION, LEAST_POWER, predictorOf, RHO_IMAGINARY, RHO_REAL } from './model';
import { EVIDENCE, noteEvidence } from './range-chain';

/** In the column: each sample times its chance of being clean. */
export const KEPT_I: usize = SPARE;
export const KEPT_Q: usize = SPARE + 16;

/** A streak is taken to raise the unexplained power this many times. */
const STREAK_GAIN: f32 = 4;
/** No one gate can vouch for more than this, so a lone spike makes no streak. */
const MOST_EVIDENCE: f32 = 6;

/** A hit's error, as a multiple of what is expected, leaves doubt between these. */
const SURELY_CLEAN: f32 = 8;
const SURELY_SPOILED: f32 = 16;
export const EVIDENCE_SLOPE: f32 = (1 - 1 / STREAK_GAIN) / 4;

/** Whether the worst of the errors of a gate's clean hits, as the column holds them, is too large for one. */
export function isDoubtful(worst: v128): v128 {
  return f32x4.gt(worst, all((SURELY_CLEAN + extraChances) * EVIDENCE_SLOPE));
}

export function keepClean(i: usize, q: usize): void {
  const step = rowBytes;
  for (let at: usize = 0, end = planeBytes, hit = column; at < end; at += step, hit += HIT_BYTES) {
    v128.store(hit, mul(v128.load(hit, CLEAN), v128.load(i + at)), KEPT_I);
    v128.store(hit, mul(v128.load(hit, CLEAN), v128.load(q + at)), KEPT_Q);
  }
}

/**
 * Writes to the column how far each hit is from what the kept hits on each side predict.
 * Returns whether that casts doubt on any of its verdicts, which must then be 0 or 1.
 */
export function measureErrors(i: usize, q: usize, model: usize): bool {
  let worstClean = all(0);
  let bestSpoiled = all(f32.MAX_VALUE);
  const one = all(1);
  const echoPower = v128.load(model, ECHO_POWER);
  const innovation = mul(
    all(0.5),
    add(v128.load(predictorOf(model, 0), INNOVATION), v128.load(predictorOf(model, 1), INNOVATION)),
  );
  const incoherence = div(innovation, echoPower); // 1 − |ρ|²
  const coherence = sub(one, incoherence);
  const scale = div(all(EVIDENCE_SLOPE), innovation);
  const step = rowBytes;
  const end = column + hits * HIT_BYTES;
  let fromBefore = predictorOf(model, 0);
  let toAfter = predictorOf(model, 1);
  for (let hit = column; hit < end; hit += HIT_BYTES, i += step, q += step) {
    // With m clean neighbours, x(n) is expected at (ρ·x(n−1) + conj ρ·x(n+1))/k, where k = 1 + |ρ|²·(m − 1),
    // and the innovation is k times smaller.
    const last = hit - HIT_BYTES;
    const k = add(incoherence, mul(coherence, add(v128.load(last, CLEAN), v128.load(hit, HIT_BYTES + CLEAN))));
    let real = v128.load(fromBefore, RHO_REAL);
    let imaginary = v128.load(fromBefore, RHO_IMAGINARY);
    let nearI = v128.load(last, KEPT_I);
    let nearQ = v128.load(last, KEPT_Q);
    let errorI = sub(mul(k, v128.load(i)), differenceOfProducts(real, nearI, imaginary, nearQ));
    let errorQ = sub(mul(k, v128.load(q)), sumOfProducts(real, nearQ, imaginary, nearI));
    real = v128.load(toAfter, RHO_REAL);
    imaginary = v128.load(toAfter, RHO_IMAGINARY);
    nearI = v128.load(hit, HIT_BYTES + KEPT_I);
    nearQ = v128.load(hit, HIT_BYTES + KEPT_Q);
    errorI = sub(errorI, sumOfProducts(real, nearI, imaginary, nearQ));
    errorQ = sub(errorQ, differenceOfProducts(real, nearQ, imaginary, nearI));
    const error = div(mul(power(errorI, errorQ), scale), k);
    v128.store(hit, error, EVIDENCE);

    const isClean = i32x4.gt_s(v128.load(hit, CLEAN), i32x4.splat(0));
    worstClean = atLeast(worstClean, v128.and(isClean, error));
    bestSpoiled = atMost(bestSpoiled, v128.or(isClean, error)); // A full mask is a NaN, which changes nothing.
    const swapped = fromBefore;
    fromBefore = toAfter;
    toAfter = swapped;
  }
  return v128.any_true(v128.or(isDoubtful(worstClean), f32x4.lt(bestSpoiled, all(SURELY_SPOILED * EVIDENCE_SLOPE))));
}

/** Turns the column's errors into how much likelier each hit is under a streak than without, and hands that to the chain along range. */
export function tellNeighbours(group: usize, model: usize, isAnyRuledOut: bool): void {
  const one = all(1);
  const most = all(MOST_EVIDENCE);
  const echoPower = v128.load(model, ECHO_POWER);
  const leastEvidence = choose(f32x4.gt(echoPower, all(2 * LEAST_POWER)), all(1 / STREAK_GAIN), one); // Zeros say nothing.
  const powerScale = div(all(0.85 * EVIDENCE_SLOPE), echoPower);
  const end = column + hits * HIT_BYTES;
  for (let hit = column; hit < end; hit += HIT_BYTES) {
    // A run of steady phase predicts itself, so plain power counts too, but for less: echoes also peak together.
    // (1 + d/4)⁴ stands in for e^d.
    const base = add(one, atLeast(v128.load(hit, EVIDENCE), mul(v128.load(hit, POWER), powerScale)));
    const squared = mul(base, base);
    v128.store(hit, atMost(mul(mul(squared, squared), leastEvidence), most), EVIDENCE);
  }
  // Where several gates make one independent sample, each gives only that root of its evidence.
  const oversampling = ofBlock(OVERSAMPLING, group);
  if (oversampling > 1 || isAnyRuledOut) {
    for (let hit = column; hit < end; hit += HIT_BYTES) {
      const evidence = choose(v128.load(hit, ALLOWED), v128.load(hit, EVIDENCE), one);
      v128.store(hit, oversampling > 1 ? exp(div(ln(evidence), all(oversampling))) : evidence, EVIDENCE);
    }
  }
  noteEvidence(group);
}
