// A clutter filter also takes the part of the rain's spectrum that lies near zero, which pushes the velocity away
// from zero. This puts that part back, assuming white noise and a Gaussian spectrum: R(m) = S·ρ^(m²)·exp(jmφ).
// Most gates settle in two rounds and some take many, so each round works on a list of those that have not.
import { exp, ln } from './functions';
import {
  add,
  all,
  atLeast,
  atMost,
  choose,
  differenceOfProducts,
  div,
  mostOf,
  mul,
  power,
  sub,
  sumOfProducts,
  wholeNumbers,
} from './lanes';
import { relativeMagnitude } from './moments';
import { hits, rowBytes, usedBytes } from './shape';

const MOST_ROUNDS = 16;
/** A gate has settled when its steps, if they go on shrinking as they did, add up to under this share of |R1|. */
const SETTLED: f32 = 4e-3;
/** The lags after the first that is under a hundredth of |R1| are left out. This is the logarithm of that. */
const FADED: f32 = -2 * Mathf.LN10;
const MOST_COHERENCE: f32 = 0.9995;
/** One dwell's lags make a wide spectrum seem narrower than it is. ln ρ is scaled by 1 + k·|ln ρ|, with k found by simulation. */
const WIDENING: f32 = 5;
const LAG_BYTES: usize = 20;

/** The list takes this many bytes of a row of gates at a time. Each of its own rows has a spare vector. */
const STRETCH_BYTES: usize = 1024;
const ROW: usize = STRETCH_BYTES + 16;
/** Its rows. R1 and R2 are in units of the measured R0, and each has its imaginary part in the next row. */
const PLACE: usize = 0;
const MEASURED_R1: usize = ROW;
const MEASURED_R2: usize = 3 * ROW;
const R0: usize = 5 * ROW;
const R1: usize = 6 * ROW;
const R2: usize = 8 * ROW;
/** How far the last round moved R0 and R1. */
const LAST_STEP: usize = 10 * ROW;
/** From R(m) to R(m + 1) is the factor ρ·exp(jφ), times ρ² for each m. */
const FACTOR: usize = 11 * ROW;
const SHRINK: usize = 13 * ROW;
/** The latest R1 of every gate of the stretch, at its place. */
const FOUND: usize = 14 * ROW;
/** A bit for each of four entries that has not settled. */
const MOVING: usize = 16 * ROW;
/** The last lag that has not faded, and what each step of the fit hands to the next. */
const LAST_LAG: usize = 17 * ROW;
const R1_SIZE: usize = 18 * ROW;
const DECAY: usize = 19 * ROW;
const LIST = memory.data(i32(20 * ROW), 16);

/** For each mask of four lanes, the order of bytes that brings the chosen ones to the front. */
const PACKINGS = memory.data(256, 16);

function listPackings(): void {
  for (let mask = 0; mask < 16; mask++)
    for (let left = mask, at = PACKINGS + (mask << 4); left; left &= left - 1, at += 4)
      store<u32>(at, 0x03020100 + 0x04040404 * ctz(left));
}

function magnitude(real: v128, imaginary: v128): v128 {
  return atLeast(f32x4.sqrt(power(real, imaginary)), all(1e-6));
}

/** Lists a stretch of gates, with the measured lags as the first guess at the unfiltered ones. */
function listGates(lags: usize, bytes: usize): void {
  for (let place: usize = 0; place < bytes; place += 16) {
    const unit = v128.load(lags + place);
    v128.store(LIST + place, i32x4.add(i32x4.splat(i32(place)), i32x4(0, 4, 8, 12)), PLACE);
    v128.store(LIST + place, all(1), R0);
    v128.store(LIST + place, all(0), LAST_STEP);
    for (let part: usize = 0; part < 4; part++) {
      const measured = div(v128.load(lags + place + (part + 1) * rowBytes), unit);
      v128.store(LIST + place + part * ROW, measured, MEASURED_R1);
      v128.store(LIST + place + part * ROW, measured, R1);
    }
  }
}

/** |R2|/|R1| = ρ³ whatever the noise. Only the part of R2 along R1² counts, since the rest is sampling noise. */
function measureDecay(entry: usize): void {
  const real = v128.load(entry, R1);
  const imaginary = v128.load(entry, R1 + ROW);
  const r1Size = magnitude(real, imaginary);
  const along = sumOfProducts(
    v128.load(entry, R2),
    differenceOfProducts(real, real, imaginary, imaginary),
    v128.load(entry, R2 + ROW),
    mul(add(real, real), imaginary),
  );
  v128.store(entry, r1Size, R1_SIZE);
  v128.store(entry, div(atLeast(div(along, mul(r1Size, r1Size)), all(1e-6)), r1Size), DECAY);
}

function widenedLogOfRho(decay: v128): v128 {
  const logRho = atMost(atLeast(mul(ln(decay), all(1.0 / 3)), all(-2)), all(0));
  return mul(logRho, add(all(1), mul(all(-WIDENING), logRho)));
}

/** The signal cannot be more than all of R0. */
function setFactors(entry: usize, widened: v128): void {
  const r1Size = v128.load(entry, R1_SIZE);
  const rho = atMost(atLeast(widened, div(r1Size, v128.load(entry, R0))), all(MOST_COHERENCE));
  const scale = div(rho, r1Size);
  v128.store(entry, mul(v128.load(entry, R1), scale), FACTOR);
  v128.store(entry, mul(v128.load(entry, R1 + ROW), scale), FACTOR + ROW);
  v128.store(entry, mul(rho, rho), SHRINK);
}

/** |R(m)| = |R1|·ρ^(m² − 1). An entry that is missing has none. */
function lastLagOf(shrink: v128): v128 {
  const lag = f32x4.floor(f32x4.sqrt(add(all(1), div(all(2 * FADED), ln(shrink)))));
  return v128.and(atMost(lag, all(f32(hits - 2))), f32x4.gt(shrink, all(0)));
}

/** Finds the Gaussian spectrum that has each entry's lags. In short loops, the processor can work on several entries at once. */
function fitSpectra(end: usize): void {
  for (let entry = LIST; entry < end; entry += 16) measureDecay(entry);
  for (let entry = LIST; entry < end; entry += 16) v128.store(entry, widenedLogOfRho(v128.load(entry, DECAY)), DECAY);
  for (let entry = LIST; entry < end; entry += 16) setFactors(entry, exp(v128.load(entry, DECAY)));
  for (let entry = LIST; entry < end; entry += 16) v128.store(entry, lastLagOf(v128.load(entry, SHRINK)), LAST_LAG);
}

/** The next guess: the measured lags, and what the filter takes from that spectrum. Returns the lanes that have moved. */
function refill(entry: usize, losses: usize): i32 {
  const lastR0 = v128.load(entry, R0);
  const shrink = v128.load(entry, SHRINK);
  let factorReal = v128.load(entry, FACTOR);
  let factorImaginary = v128.load(entry, FACTOR + ROW);
  let real = v128.load(entry, R1);
  let imaginary = v128.load(entry, R1 + ROW);
  let lagsLeft = wholeNumbers(v128.load(entry, LAST_LAG));
  let r0 = add(all(1), mul(lastR0, v128.load32_splat(losses)));
  let r1Real = add(v128.load(entry, MEASURED_R1), mul(lastR0, v128.load32_splat(losses, 4)));
  let r1Imaginary = v128.load(entry, MEASURED_R1 + ROW);
  let r2Real = add(v128.load(entry, MEASURED_R2), mul(lastR0, v128.load32_splat(losses, 12)));
  let r2Imaginary = v128.load(entry, MEASURED_R2 + ROW);
  for (
    let loss = losses + LAG_BYTES, last = loss + mostOf(v128.load(entry, LAST_LAG)) * LAG_BYTES;
    loss <= last;
    loss += LAG_BYTES
  ) {
    r0 = add(r0, mul(real, v128.load32_splat(loss)));
    r1Real = add(r1Real, mul(real, v128.load32_splat(loss, 4)));
    r1Imaginary = add(r1Imaginary, mul(imaginary, v128.load32_splat(loss, 8)));
    r2Real = add(r2Real, mul(real, v128.load32_splat(loss, 12)));
    r2Imaginary = add(r2Imaginary, mul(imaginary, v128.load32_splat(loss, 16)));
    const matters = i32x4.gt_s(lagsLeft, i32x4.splat(0));
    lagsLeft = i32x4.add(lagsLeft, matters);
    factorReal = mul(factorReal, v128.and(shrink, matters));
    factorImaginary = mul(factorImaginary, v128.and(shrink, matters));
    const nextReal = differenceOfProducts(real, factorReal, imaginary, factorImaginary);
    imaginary = sumOfProducts(real, factorImaginary, imaginary, factorReal);
    real = nextReal;
  }
  r0 = atLeast(r0, all(1));
  const moved = add(
    power(sub(r1Real, v128.load(entry, R1)), sub(r1Imaginary, v128.load(entry, R1 + ROW))),
    mul(sub(r0, lastR0), sub(r0, lastR0)),
  );
  v128.store(entry, r0, R0);
  v128.store(entry, r1Real, R1);
  v128.store(entry, r1Imaginary, R1 + ROW);
  v128.store(entry, r2Real, R2);
  v128.store(entry, r2Imaginary, R2 + ROW);
  const step = f32x4.sqrt(moved);
  const lastStep = v128.load(entry, LAST_STEP);
  v128.store(entry, step, LAST_STEP);
  // The steps add up to step/(1 − step/lastStep).
  const allowed = mul(all(SETTLED), f32x4.sqrt(power(r1Real, r1Imaginary)));
  return i32x4.bitmask(f32x4.gt(mul(step, lastStep), mul(allowed, sub(lastStep, step))));
}

/** Notes each R1, and packs the entries that are still moving at the front of the list. Returns its new end. */
function runRound(end: usize, losses: usize): usize {
  fitSpectra(end);
  for (let entry = LIST; entry < end; entry += 16) store<i32>(entry, refill(entry, losses), MOVING);
  let kept = LIST;
  for (let entry = LIST; entry < end; entry += 16) {
    const moving = load<i32>(entry, MOVING);
    for (let lane = entry; lane < entry + 16; lane += 4) {
      store<f32>(LIST + load<usize>(lane, PLACE), load<f32>(lane, R1), FOUND);
      store<f32>(LIST + load<usize>(lane, PLACE), load<f32>(lane, R1 + ROW), FOUND + ROW);
    }
    const packing = v128.load(PACKINGS + (moving << 4));
    for (let row: usize = 0; row < FACTOR; row += ROW)
      v128.store(kept + row, v128.swizzle(v128.load(entry + row), packing));
    kept += popcnt(moving) << 2;
  }
  // The lanes past the end get a spare place, and lags that never move.
  v128.store(kept, i32x4.splat(i32(STRETCH_BYTES)), PLACE);
  v128.store(kept, all(f32.NaN), R1);
  return kept;
}

function turnToFound(lags: usize, found: usize): void {
  const real = lags + rowBytes;
  const imaginary = real + rowBytes;
  const size = mul(v128.load(lags), relativeMagnitude(real, imaginary, v128.load(lags)));
  const scale = div(size, magnitude(v128.load(found), v128.load(found, ROW)));
  const isFound = f32x4.gt(scale, all(0));
  v128.store(real, choose(isFound, mul(scale, v128.load(found)), v128.load(real)));
  v128.store(imaginary, choose(isFound, mul(scale, v128.load(found, ROW)), v128.load(imaginary)));
}

/**
 * Turns R1 to the phase that it would have without the filter; its size stays as measured. `lags` is as for `moments`.
 * For each m ≥ 0, `losses` has five floats: the filter takes a·Re R(m) from R0, b·Re R(m) + j·c·Im R(m) from R1, and
 * d·Re R(m) + j·e·Im R(m) from R2.
 */
export function undoNotch(lags: usize, losses: usize): void {
  listPackings();
  for (let first: usize = 0; first < usedBytes; first += STRETCH_BYTES) {
    const bytes = min(STRETCH_BYTES, usedBytes - first);
    listGates(lags + first, bytes);
    for (let round = 0, end = LIST + bytes; round < MOST_ROUNDS && end > LIST; round++) end = runRound(end, losses);
    for (let place: usize = 0; place < bytes; place += 16) turnToFound(lags + first + place, LIST + place + FOUND);
  }
}
