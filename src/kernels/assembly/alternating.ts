// The moments of H and V by turns, from Ra = mean v(i)·conj h(i), Rb = mean h(i+1)·conj v(i), and R2, which is the sum of
// the two channels' R1.
import { signalOf } from './dual';
import { angle, cosine, ln, sine, wrapAngle } from './functions';
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from './lanes';
import { NARROWEST_MPS, relativeMagnitude } from './moments';
import { rowBytes, usedBytes } from './shape';

/** With a PHIDP this near ±90°, Ra and Rb all but cancel, so each is first turned back by it. */
const MOST_PLAIN_RADIANS: f32 = (5 * Mathf.PI) / 12;
/** Only a gate this coherent moves the PHIDP that is followed along range, and then by this share. */
const LEAST_COHERENCE: f32 = 0.6;
const FOLLOWING: f32 = 0.3;

/** The rows of the results. */
const VELOCITY = 0;
const WIDTH = 1;
const SQI = 2;
const PHIDP = 3;
const RHOHV = 4;

function phaseOf(lag: usize): v128 {
  return angle(v128.load(lag), v128.load(lag + rowBytes));
}

/** Writes all but the velocity. In its place goes the share by which each gate moves the PHIDP that is followed. */
function measureSizes(
  h: usize,
  v: usize,
  hNoise: f32,
  vNoise: f32,
  a: usize,
  b: usize,
  nyquist: f32,
  out: usize,
): void {
  const row = rowBytes;
  const r0 = add(v128.load(h), v128.load(v));
  const sqi = f32x4.sqrt(
    power(
      div(add(v128.load(h + row), v128.load(v + row)), r0),
      div(add(v128.load(h + 2 * row), v128.load(v + 2 * row)), r0),
    ),
  );
  // Powers are in units of R0, so that their products stay in range.
  const signalH = div(signalOf(v128.load(h), hNoise), r0);
  const signalV = div(signalOf(v128.load(v), vNoise), r0);
  const rho2 = div(sqi, add(signalH, signalV));
  const spread = mul(all(-0.5), ln(atLeast(atMost(rho2, all(1)), all(f32.MIN_NORMAL_VALUE))));
  const width = atMost(atLeast(mul(all(nyquist / Mathf.PI), f32x4.sqrt(spread)), all(NARROWEST_MPS)), all(nyquist));
  v128.store(out + WIDTH * row, choose(f32x4.ge(rho2, all(0)), width, all(f32.NaN)));
  v128.store(out + SQI * row, atMost(sqi, all(1)));

  const sizeA = relativeMagnitude(a, a + row, r0);
  const size = mul(all(0.5), add(sizeA, relativeMagnitude(b, b + row, r0)));
  const expected = f32x4.sqrt(mul(mul(signalH, signalV), f32x4.sqrt(rho2)));
  v128.store(out + RHOHV * row, atMost(div(size, expected), all(1)));
  const hasPhase = v128.and(f32x4.gt(sizeA, all(0)), f32x4.gt(size, all(0)));
  v128.store(out + PHIDP * row, choose(hasPhase, mul(all(0.5), sub(phaseOf(a), phaseOf(b))), all(f32.NaN)));
  const meanPower = f32x4.sqrt(mul(div(v128.load(h), r0), div(v128.load(v), r0)));
  const isCoherent = v128.and(
    f32x4.gt(size, mul(all(LEAST_COHERENCE), meanPower)),
    f32x4.gt(sqi, all(LEAST_COHERENCE / 2)),
  );
  v128.store(out + VELOCITY * row, v128.and(v128.and(isCoherent, hasPhase), all(FOLLOWING)));
}

/** PHIDP = ½·arg(Ra·conj Rb) repeats every 180°, and its other value would move the velocity by va. */
function followAlongRange(phases: usize, shares: usize, followed: f32): void {
  for (let at: usize = 0; at < usedBytes; at += 4) {
    const phase = load<f32>(phases + at);
    const nearest = phase - Mathf.PI * floor((phase - followed) * (1 / Mathf.PI) + 0.5);
    store<f32>(phases + at, nearest);
    if (load<f32>(shares + at) > 0) followed += load<f32>(shares + at) * (nearest - followed);
  }
}

/** The velocity is from arg(Ra·exp(−jφ) + Rb·exp(jφ)), where φ is 0 or PHIDP. */
function measurePhases(a: usize, b: usize, nyquist: f32, sense: f32, out: usize): void {
  const row = rowBytes;
  const phidp = wrapAngle(v128.load(out + PHIDP * row));
  const turn = v128.andnot(phidp, f32x4.lt(f32x4.abs(phidp), all(MOST_PLAIN_RADIANS)));
  const cos = cosine(turn);
  const sin = sine(turn);
  const doppler = angle(
    sumOfProducts(cos, add(v128.load(a), v128.load(b)), sin, sub(v128.load(a + row), v128.load(b + row))),
    differenceOfProducts(cos, add(v128.load(a + row), v128.load(b + row)), sin, sub(v128.load(a), v128.load(b))),
  );
  v128.store(
    out + VELOCITY * row,
    choose(f32x4.eq(phidp, phidp), mul(all((-sense * nyquist) / Mathf.PI), doppler), all(f32.NaN)),
  );
  v128.store(out + PHIDP * row, mul(all((sense * 180) / Mathf.PI), phidp));
}

/**
 * `h` and `v` are each channel's lags, and `a` and `b` two rows each. `out` is five: velocity, width, SQI, PHIDP and
 * RHOHV. `sense` is −1 where I and Q are swapped.
 */
export function alternatingMoments(
  h: usize,
  v: usize,
  hNoise: f32,
  vNoise: f32,
  a: usize,
  b: usize,
  nyquist: f32,
  sense: f32,
  systemRadians: f32,
  out: usize,
): void {
  for (let at: usize = 0; at < usedBytes; at += 16)
    measureSizes(h + at, v + at, hNoise, vNoise, a + at, b + at, nyquist, out + at);
  followAlongRange(out + PHIDP * rowBytes, out + VELOCITY * rowBytes, sense * systemRadians);
  for (let at: usize = 0; at < usedBytes; at += 16) measurePhases(a + at, b + at, nyquist, sense, out + at);
}
