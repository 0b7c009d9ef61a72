// Sets one gate's measurements beside what Gaussian spectra would give.
import { cosine, exp, ln, sine } from '../functions';
import { add, all, atLeast, atMost, choose, mul, sumOfLanes } from '../lanes';

/** A block holds 16 profiles side by side, in a row for each term. */
const PROFILE_ROW_BYTES: usize = 64;

/**
 * Finds the profile, in blocks `first` to `end`, that is likeliest to have given the `energies`. With exponential
 * energies and the best scale, −ln(likelihood) is terms·ln Σ(energy/expected) plus a fixed cost. The table holds
 * exp(cost/terms)/expected, so the least sum wins. Returns that profile's number, and writes its whole cost to `out`.
 */
export function likeliestProfile(table: usize, first: i32, end: i32, energies: usize, terms: i32, out: usize): i32 {
  const blockBytes = terms * PROFILE_ROW_BYTES;
  let least = all(f32.MAX_VALUE);
  let best = i32x4.splat(first << 4);
  for (let block = first; block < end; block++) {
    let a = all(0);
    let b = all(0);
    let c = all(0);
    let d = all(0);
    for (
      let row = table + block * blockBytes, last = row + blockBytes, at = energies;
      row < last;
      row += PROFILE_ROW_BYTES
    ) {
      const energy = v128.load32_splat(at);
      a = add(a, mul(energy, v128.load(row)));
      b = add(b, mul(energy, v128.load(row, 16)));
      c = add(c, mul(energy, v128.load(row, 32)));
      d = add(d, mul(energy, v128.load(row, 48)));
      at += 4;
    }
    if (!v128.any_true(f32x4.lt(atMost(atMost(a, b), atMost(c, d)), least))) continue;
    for (let quarter = 0; quarter < 4; quarter++) {
      const isBetter = f32x4.lt(a, least);
      least = atMost(least, a);
      best = choose(isBetter, i32x4.splat((block << 4) + (quarter << 2)), best);
      a = b;
      b = c;
      c = d;
    }
  }
  let winner = 0;
  v128.store(out, mul(all(f32(terms)), ln(least)));
  v128.store(out, best, 16);
  for (let lane = 1; lane < 4; lane++) if (load<f32>(out + (lane << 2)) < load<f32>(out + (winner << 2))) winner = lane;
  store<f32>(out, load<f32>(out + (winner << 2)));
  return load<i32>(out + (winner << 2), 16) + winner;
}

/** exp(−12) is nothing beside the losses that matter. */
const FADED: f32 = -12;

/**
 * What a filter leaves of an echo whose autocorrelation is R(τ) = exp(−spread·τ² + j·radians·τ). `delays` is a row of
 * rising τ, and `shares` three such rows: of Re R(τ) in the power, of Re R(τ) in the lag's real part, and of Im R(τ) in
 * its imaginary part. Writes those three sums to `out`.
 */
export function filteredEcho(delays: usize, shares: usize, bytes: usize, radians: f32, spread: f32, out: usize): void {
  let powers = all(0);
  let real = all(0);
  let imaginary = all(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const delay = v128.load(delays + at);
    const exponent = mul(all(-spread), mul(delay, delay));
    if (f32x4.extract_lane(exponent, 0) < FADED) break;
    const size = exp(atLeast(exponent, all(2 * FADED)));
    const phase = mul(all(radians), delay);
    const even = mul(size, cosine(phase));
    powers = add(powers, mul(even, v128.load(shares + at)));
    real = add(real, mul(even, v128.load(shares + bytes + at)));
    imaginary = add(imaginary, mul(mul(size, sine(phase)), v128.load(shares + 2 * bytes + at)));
  }
  store<f32>(out, sumOfLanes(powers));
  store<f32>(out, sumOfLanes(real), 4);
  store<f32>(out, sumOfLanes(imaginary), 8);
}
