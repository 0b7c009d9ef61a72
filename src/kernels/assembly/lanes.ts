// Arithmetic on four floats at once. In every kernel the four lanes are four adjacent gates.

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

/** a·b + c·d */
export function sumOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(mul(a, b), mul(c, d));
}

/** a·b − c·d */
export function differenceOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return sub(mul(a, b), mul(c, d));
}

/** I² + Q² */
export function power(i: v128, q: v128): v128 {
  return sumOfProducts(i, i, q, q);
}

/** A NaN in `a` is kept. */
export function atLeast(a: v128, floor: v128): v128 {
  return f32x4.pmax(a, floor);
}

/** A NaN in `a` is kept. */
export function atMost(a: v128, ceiling: v128): v128 {
  return f32x4.pmin(a, ceiling);
}

export function choose(mask: v128, whereSet: v128, elsewhere: v128): v128 {
  return v128.bitselect(whereSet, elsewhere, mask);
}

/** A lane mask as four bytes of 0 or 1. The product moves bit k of the mask to byte k. */
export function bytesOfMask(mask: v128): u32 {
  return (i32x4.bitmask(mask) * 0x00204081) & 0x01010101;
}

export function storeFlags(address: usize, mask: v128): void {
  store<u32>(address, bytesOfMask(mask));
}

/** Sets `bit` in those of four bytes that the mask chooses. */
export function addFlags(address: usize, mask: v128, bit: u32): void {
  store<u32>(address, load<u32>(address) | (bit * bytesOfMask(mask)));
}

/** A mask of those of four bytes that are not 0. */
export function maskOfBytes(bytes: u32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(bytes), i32x4(0xff, 0xff00, 0xff0000, 0xff000000)), all(0));
}

export function zeroIfMissing(a: v128): v128 {
  return v128.and(a, f32x4.eq(a, a));
}

/** Small counts as integers. Adding 2²³ leaves them in the lowest bits, which is quicker than a conversion that must check them. */
export function wholeNumbers(counts: v128): v128 {
  return i32x4.sub(add(counts, all(8388608)), all(8388608));
}

/** The largest of four whole numbers. */
export function mostOf(counts: v128): i32 {
  const ofTwo = atLeast(counts, v128.shuffle<f32>(counts, counts, 2, 3, 0, 1));
  return i32x4.extract_lane(wholeNumbers(atLeast(ofTwo, v128.shuffle<f32>(ofTwo, ofTwo, 1, 0, 3, 2))), 0);
}

export function sumOfCounts(counts: v128): i32 {
  const pairs = i32x4.add(counts, v128.shuffle<i64>(counts, counts, 1, 0));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

export function sumOfLanes(a: v128): f32 {
  return f32x4.extract_lane(a, 0) + f32x4.extract_lane(a, 1) + f32x4.extract_lane(a, 2) + f32x4.extract_lane(a, 3);
}

/** Exchanges the rows and columns of four vectors that lie `fromStep` apart, and writes them `toStep` apart. */
export function transpose(from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStep);
  const c = v128.load(from + 2 * fromStep);
  const d = v128.load(from + 3 * fromStep);
  const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<f64>(lowAb, lowCd, 0, 2));
  v128.store(to + toStep, v128.shuffle<f64>(lowAb, lowCd, 1, 3));
  v128.store(to + 2 * toStep, v128.shuffle<f64>(highAb, highCd, 0, 2));
  v128.store(to + 3 * toStep, v128.shuffle<f64>(highAb, highCd, 1, 3));
}

/** The sum of the lanes of each of four vectors. */
export function sumsOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

/** The float at `at`, and three more at these distances from it. */
export function gather(at: usize, second: usize, third: usize, fourth: usize): v128 {
  const two = v128.load32_lane(at + second, v128.load32_zero(at), 1);
  return v128.load32_lane(at + fourth, v128.load32_lane(at + third, two, 2), 3);
}
