// A filter along interleaved samples. The four lanes are I and Q of two adjacent samples.
import { add, all, mul, sumOfLanes } from './lanes';

/**
 * y(m) = e^(j·(phase + m·turn)) · Σ t(k)·x(m·step + k). `taps` holds (Re t, −Im t) for each tap, and `tapBytes` further
 * on (Im t, Re t), so that the two parts of the sum are plain dot products. `tapBytes` is a multiple of 32.
 */
export function filterSamples(
  source: usize,
  step: i32,
  taps: usize,
  tapBytes: usize,
  out: usize,
  count: i32,
  cos: f64,
  sin: f64,
  turnCos: f64,
  turnSin: f64,
): void {
  for (const end = out + (count << 3); out < end; out += 8, source += step << 3) {
    let real = all(0);
    let imaginary = all(0);
    for (let at: usize = 0; at < tapBytes; at += 32) {
      const low = v128.load(source + at);
      const high = v128.load(source + at, 16);
      const forReal = taps + at;
      const forImaginary = forReal + tapBytes;
      real = add(real, add(mul(low, v128.load(forReal)), mul(high, v128.load(forReal, 16))));
      imaginary = add(imaginary, add(mul(low, v128.load(forImaginary)), mul(high, v128.load(forImaginary, 16))));
    }
    const i = f64(sumOfLanes(real));
    const q = f64(sumOfLanes(imaginary));
    store<f32>(out, f32(i * cos - q * sin));
    store<f32>(out, f32(i * sin + q * cos), 4);
    const nextCos = cos * turnCos - sin * turnSin;
    sin = cos * turnSin + sin * turnCos;
    cos = nextCos;
  }
}

/** The same for real taps and no turning, in under half the time. `taps` holds each twice. It writes a whole number of fours. */
export function filterByRealTaps(source: usize, step: i32, taps: usize, tapBytes: usize, out: usize, count: i32): void {
  const apart: usize = step << 3;
  for (const end = out + (count << 3); out < end; out += 32, source += apart << 2) {
    let a = all(0);
    let b = all(0);
    let c = all(0);
    let d = all(0);
    for (let at: usize = 0; at < tapBytes; at += 16) {
      const tap = v128.load(taps + at);
      a = add(a, mul(tap, v128.load(source + at)));
      b = add(b, mul(tap, v128.load(source + at + apart)));
      c = add(c, mul(tap, v128.load(source + at + 2 * apart)));
      d = add(d, mul(tap, v128.load(source + at + 3 * apart)));
    }
    v128.store(out, add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3)));
    v128.store(out, add(v128.shuffle<f64>(c, d, 0, 2), v128.shuffle<f64>(c, d, 1, 3)), 16);
  }
}
