// What the filters of four gates, each of its own order, leave of noise and of Gaussian echoes.
import { cosine, exp, sine } from '../functions';
import { add, all, atLeast, differenceOfProducts, gather, mul, power, sumOfProducts } from '../lanes';
import { intervalRatio, isStaggered } from '../shape';
import { delayAt, delayCount, IMAGINARY, KINDS, MEANS_BYTES, POWER, REAL, responseOf } from './layout';
import { MOST_PIECE_HITS } from './series';

/** For each kind of pairs and each delay, the three shares of `responseOf`. A stagger has three delays for two hits. */
const KIND_BYTES: usize = ((3 * MOST_PIECE_HITS) / 2) * MEANS_BYTES;
const SHARES = memory.data(KINDS * i32(KIND_BYTES), 16);

/** Looks up the responses to the first so many delays. Noise has only one. */
export function loadResponses(gateTerms: v128, kinds: i32, delays: i32): void {
  const row: usize = delayCount << 2;
  const first = responseOf(i32(f32x4.extract_lane(gateTerms, 0)), 0);
  const second = responseOf(i32(f32x4.extract_lane(gateTerms, 1)), 0) - first;
  const third = responseOf(i32(f32x4.extract_lane(gateTerms, 2)), 0) - first;
  const fourth = responseOf(i32(f32x4.extract_lane(gateTerms, 3)), 0) - first;
  for (let kind = 0; kind < kinds; kind++) {
    let to = SHARES + kind * KIND_BYTES;
    for (let from = first + 3 * kind * row, end = from + (delays << 2); from < end; from += 4, to += MEANS_BYTES) {
      v128.store(to, gather(from, second, third, fourth), POWER);
      v128.store(to, gather(from + row, second, third, fourth), REAL);
      v128.store(to, gather(from + 2 * row, second, third, fourth), IMAGINARY);
    }
  }
}

/** The `POWER`, or the `REAL` part of the lag, that unit white noise keeps. */
export function passedOfNoise(kind: i32, part: usize): v128 {
  return v128.load(SHARES + kind * KIND_BYTES + part);
}

/** exp(−12) is nothing beside the losses that matter. */
const FADED: f32 = 6e-6;

export function decay(spread: v128, squaredDelay: f32): v128 {
  return exp(atLeast(mul(spread, all(-squaredDelay)), all(-24)));
}

/** The means that `passEcho` last found. */
export const PASSED = memory.data(i32(MEANS_BYTES), 16);

/**
 * The means of a unit echo with R(τ) = exp(−spread·τ² + j·radians·τ). The delays form one run of even steps T, or a stagger's
 * form three. Along a run, R is multiplied by exp(−spread·(2τT + T²) + j·radians·T), which itself shrinks by exp(−2·spread·T²).
 */
export function passEcho(kind: i32, radians: v128, spread: v128): void {
  const runs = isStaggered ? 3 : 1;
  const step: f32 = isStaggered ? 1 + intervalRatio : 1;
  const overStep = decay(spread, step * step);
  const shrink = mul(overStep, overStep);
  const cos = cosine(mul(radians, all(step)));
  const sin = sine(mul(radians, all(step)));
  const shares = SHARES + kind * KIND_BYTES;
  let powers = all(0);
  let realSum = all(0);
  let imaginarySum = all(0);
  for (let run = 0; run < runs; run++) {
    let real = all(1);
    let imaginary = all(0);
    let factor = overStep;
    if (run > 0) {
      const delay = delayAt(run);
      real = mul(decay(spread, delay * delay), cosine(mul(radians, all(delay))));
      imaginary = mul(decay(spread, delay * delay), sine(mul(radians, all(delay))));
      factor = decay(spread, step * (2 * delay + step));
    }
    let factorReal = mul(factor, cos);
    let factorImaginary = mul(factor, sin);
    for (let at = shares + run * MEANS_BYTES, end = shares + delayCount * MEANS_BYTES; at < end; ) {
      powers = add(powers, mul(real, v128.load(at, POWER)));
      realSum = add(realSum, mul(real, v128.load(at, REAL)));
      imaginarySum = add(imaginarySum, mul(imaginary, v128.load(at, IMAGINARY)));
      const matters = f32x4.gt(power(real, imaginary), all(FADED * FADED));
      if (!v128.any_true(matters)) break;
      const nextReal = differenceOfProducts(real, factorReal, imaginary, factorImaginary);
      imaginary = v128.and(sumOfProducts(real, factorImaginary, imaginary, factorReal), matters);
      real = v128.and(nextReal, matters);
      factorReal = mul(factorReal, v128.and(shrink, matters));
      factorImaginary = mul(factorImaginary, v128.and(shrink, matters));
      at += runs * MEANS_BYTES;
    }
  }
  v128.store(PASSED, powers, POWER);
  v128.store(PASSED, realSum, REAL);
  v128.store(PASSED, imaginarySum, IMAGINARY);
}
