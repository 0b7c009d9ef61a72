// Elementary functions on four lanes, each good to about 1e-6.
import { add, all, atLeast, atMost, choose, div, mul, sub } from './lanes';

/** For positive, finite x. With x = m·2^e and z = (m − 1)/(m + 1), ln x = e·ln 2 + 2(z + z³/3 + z⁵/5 + …). */
export function ln(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, all(Mathf.SQRT1_2)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23)); // Between 1/√2 and √2.
  const z = div(sub(mantissa, all(1)), add(mantissa, all(1)));
  const z2 = mul(z, z);
  const series = add(all(2), mul(z2, add(all(2.0 / 3), mul(z2, add(all(2.0 / 5), mul(z2, all(2.0 / 7)))))));
  return add(mul(f32x4.convert_i32x4_s(exponent), all(Mathf.LN2)), mul(z, series));
}

/** For |x| under 87. With x = n·ln 2 + r, e^x = 2^n·(1 + r + r²/2 + …). */
export function exp(x: v128): v128 {
  // Adding 1.5·2²³ rounds to a whole number, and leaves that in the lowest bits.
  const shifted = add(mul(x, all(Mathf.LOG2E)), all(12582912));
  const n = sub(shifted, all(12582912));
  const r = sub(x, mul(n, all(Mathf.LN2)));
  const tail = add(all(1.0 / 24), mul(r, add(all(1.0 / 120), mul(r, all(1.0 / 720)))));
  const series = add(all(1), mul(r, add(all(1), mul(r, add(all(0.5), mul(r, add(all(1.0 / 6), mul(r, tail))))))));
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

/** arg(x + jy), and 0 at the origin. Folds the angle to within π/8 of zero, where the Taylor series is quick. */
export function angle(x: v128, y: v128): v128 {
  const across = f32x4.abs(x);
  const up = f32x4.abs(y);
  const small = atMost(across, up);
  const large = atLeast(atLeast(across, up), all(f32.MIN_NORMAL_VALUE));
  // atan t = π/4 + atan((t − 1)/(t + 1))
  const isTurned = f32x4.gt(small, mul(large, all(Mathf.SQRT2 - 1)));
  const t = div(sub(small, v128.and(isTurned, large)), add(large, v128.and(isTurned, small)));
  const t2 = mul(t, t);
  const tail = sub(all(1.0 / 7), mul(t2, sub(all(1.0 / 9), mul(t2, all(1.0 / 11)))));
  const series = sub(all(1), mul(t2, sub(all(1.0 / 3), mul(t2, sub(all(1.0 / 5), mul(t2, tail))))));
  const inOctant = add(mul(t, series), v128.and(isTurned, all(Mathf.PI / 4)));
  const inQuadrant = choose(f32x4.gt(up, across), sub(all(Mathf.PI / 2), inOctant), inOctant);
  const inHalfPlane = choose(f32x4.lt(x, all(0)), sub(all(Mathf.PI), inQuadrant), inQuadrant);
  return choose(f32x4.lt(y, all(0)), f32x4.neg(inHalfPlane), inHalfPlane);
}

/** The same angle between −π and π. */
export function wrapAngle(radians: v128): v128 {
  return sub(radians, mul(all(2 * Mathf.PI), f32x4.nearest(mul(radians, all(0.5 / Mathf.PI)))));
}

/** Folds the angle to within π/2 of zero and sums the Taylor series. */
export function sine(radians: v128): v128 {
  const wrapped = wrapAngle(radians);
  const x = atLeast(atMost(wrapped, sub(all(Mathf.PI), wrapped)), sub(all(-Mathf.PI), wrapped));
  const x2 = mul(x, x);
  const tail = sub(all(1.0 / 5040), mul(x2, sub(all(1.0 / 362880), mul(x2, all(1.0 / 39916800)))));
  return mul(x, sub(all(1), mul(x2, sub(all(1.0 / 6), mul(x2, sub(all(1.0 / 120), mul(x2, tail)))))));
}

export function cosine(radians: v128): v128 {
  return sine(add(radians, all(Mathf.PI / 2)));
}
