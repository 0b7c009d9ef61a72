// What one gate can tell its neighbours about a streak: an interfering pulse that covers many gates of one hit.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { ALLOWED, CLEAN, HIT_BYTES, POWER } from './column';
import { ECHO_POWER, INNOVATION, LEAST_POWER, predictorOf, RHO_IMAGINARY, RHO_REAL } from './model';

/** A streak is taken to raise the unexplained power this many times. */
const STREAK_GAIN: f32 = 4;
/** No one gate can vouch for more than this, so a lone spike makes no streak. */
const MOST_EVIDENCE: f32 = 6;

/** A hit's error, as a multiple of what is expected, leaves doubt between these. */
const SURELY_CLEAN: f32 = 8;
const SURELY_SPOILED: f32 = 16;
const EVIDENCE_SLOPE: f32 = (1 - 1 / STREAK_GAIN) / 4;

/**
 * Writes, for each hit, how much likelier it is under a streak than without, given the clean hits on each side.
 * Returns a mask of the gates in which that casts doubt on a verdict in the column.
 */
export function weighEvidence(i: usize, q: usize, model: usize, column: usize, evidence: usize): v128 {
  let worstClean = all(0);
  let bestSpoiled = all(f32.MAX_VALUE);
  const one = all(1);
  const echoPower = v128.load(model, ECHO_POWER);
  const leastEvidence = choose(f32x4.gt(echoPower, all(2 * LEAST_POWER)), all(1 / STREAK_GAIN), one); // Zeros say nothing.
  const innovation = mul(
    all(0.5),
    add(v128.load(predictorOf(model, 0), INNOVATION), v128.load(predictorOf(model, 1), INNOVATION)),
  );
  const coherence = sub(one, div(innovation, echoPower)); // |ρ|²
  const scale = div(all(EVIDENCE_SLOPE), innovation);
  const powerScale = div(all(0.85 * EVIDENCE_SLOPE), echoPower);
  const step = rowBytes;
  // ρ·x(n−1), times the chance that x(n−1) is clean.
  let before = all(0);
  let fromBeforeI = all(0);
  let fromBeforeQ = all(0);
  for (let n = 0, last = hits - 1, at: usize = 0; n <= last; n++, at += step, column += HIT_BYTES) {
    const ahead = n < last ? step : 0;
    const after = n < last ? v128.load(column + HIT_BYTES, CLEAN) : all(0);
    const rhoReal = v128.load(predictorOf(model, n + 1), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n + 1), RHO_IMAGINARY);
    const nextI = mul(after, v128.load(i + at + ahead));
    const nextQ = mul(after, v128.load(q + at + ahead));
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    // With m clean neighbours, x(n) is expected at (ρ·x(n−1) + conj ρ·x(n+1))/k, where k = 1 + |ρ|²·(m − 1),
    // and the innovation is k times smaller.
    const k = add(one, mul(coherence, sub(add(before, after), one)));
    const errorI = sub(mul(k, xI), add(fromBeforeI, sumOfProducts(rhoReal, nextI, rhoImaginary, nextQ)));
    const errorQ = sub(mul(k, xQ), add(fromBeforeQ, differenceOfProducts(rhoReal, nextQ, rhoImaginary, nextI)));
    // (1 + d/4)⁴ stands in for e^d.
    const error = div(mul(power(errorI, errorQ), scale), k);
    // A run of steady phase predicts itself, so plain power counts too, but for less: echoes also peak together.
    const base = add(one, atMost(atLeast(error, mul(v128.load(column, POWER), powerScale)), all(3)));
    const squared = mul(base, base);
    const ratio = atMost(mul(mul(squared, squared), leastEvidence), all(MOST_EVIDENCE));
    v128.store(evidence + at, choose(v128.load(column, ALLOWED), ratio, one));

    before = v128.load(column, CLEAN);
    const isClean = f32x4.gt(before, all(0));
    worstClean = atLeast(worstClean, v128.and(isClean, error));
    bestSpoiled = atMost(bestSpoiled, v128.or(isClean, error)); // A full mask is a NaN, which changes nothing.
    fromBeforeI = mul(before, differenceOfProducts(rhoReal, xI, rhoImaginary, xQ));
    fromBeforeQ = mul(before, sumOfProducts(rhoReal, xQ, rhoImaginary, xI));
  }
  return v128.or(
    f32x4.gt(worstClean, all(SURELY_CLEAN * EVIDENCE_SLOPE)),
    f32x4.lt(bestSpoiled, all(SURELY_SPOILED * EVIDENCE_SLOPE)),
  );
}

/** Where `oversampling` gates make one independent sample, each gives only that root of its evidence. */
export function discountEvidence(evidence: usize, oversampling: f32): void {
  const share = all(1 / oversampling);
  for (const end = evidence + planeBytes; evidence < end; evidence += rowBytes)
    v128.store(evidence, exp(mul(share, ln(v128.load(evidence)))));
}

/** Streaks also begin that many times less often for each gate. */
export function discountStreaks(outside: usize, oversampling: f32): void {
  for (const end = outside + planeBytes; outside < end; outside += rowBytes) {
    const weighted = mul(all(oversampling), v128.load(outside));
    v128.store(outside, div(weighted, add(weighted, sub(all(1), v128.load(outside)))));
  }
}
