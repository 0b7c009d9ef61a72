// Finds the Gaussian spectrum whose filtered lags are the ones that were measured.
import { angle, cosine, ln, sine, wrapAngle } from '../functions';
import { add, all, atLeast, atMost, choose, div, mul, power, sub } from '../lanes';
import { intervalRatio } from '../shape';
import { delayOfKind, IMAGINARY, KINDS, MEANS_BYTES, POWER, REAL } from './layout';
import { decay, PASSED, passEcho } from './response';

/** The search is slow where the notch hides most of the echo. Ending it then keeps the guess from running away. */
const MOST_ROUNDS = 9;
/** It also ends when a round moves the guess by less than this share of its spread. */
const SETTLED: f32 = 0.02;
const LEAST_CORRELATION: f32 = 1e-3;
const MOST_CORRELATION: f32 = 0.9999;
/** A stagger's velocity is in doubt if another fold fits with less than this many times the error. */
const CLEAR_LEAD: f32 = 2;

/** An echo with R(τ) = power·exp(−spread·τ² + j·radians·τ), and how badly it fits. */
const RADIANS: usize = 16;
const SPREAD: usize = 32;
const ERROR: usize = 48;
const ECHO_BYTES: usize = 64;
/** The one that was fitted last. */
const ECHO = memory.data(i32(ECHO_BYTES), 16);

const SIGNALS = memory.data(KINDS * i32(MEANS_BYTES), 16);
const WHOLES = memory.data(KINDS * i32(MEANS_BYTES), 16);

/** What a fit works from: the filtered means of a kind of pairs, without the noise. */
export function signalOf(kind: i32): usize {
  return SIGNALS + kind * MEANS_BYTES;
}

/** The same, with the notch refilled. */
export function wholeOf(kind: i32): usize {
  return WHOLES + kind * MEANS_BYTES;
}

function addLost(kind: i32, part: usize, unfiltered: v128): void {
  const lost = mul(v128.load(ECHO, POWER), sub(unfiltered, v128.load(PASSED + part)));
  v128.store(wholeOf(kind) + part, add(v128.load(signalOf(kind) + part), lost));
}

/** The signal, plus what the filter takes from the echo. What it passes must have been found. */
function refill(kind: i32): void {
  const delay = delayOfKind(kind);
  const size = decay(v128.load(ECHO, SPREAD), delay * delay);
  const phase = mul(v128.load(ECHO, RADIANS), all(delay));
  addLost(kind, POWER, all(1));
  addLost(kind, REAL, mul(size, cosine(phase)));
  addLost(kind, IMAGINARY, mul(size, sine(phase)));
}

export function refillFromEcho(kind: i32): void {
  passEcho(kind, v128.load(ECHO, RADIANS), v128.load(ECHO, SPREAD));
  refill(kind);
}

function radiansOf(means: usize): v128 {
  return angle(v128.load(means, REAL), v128.load(means, IMAGINARY));
}

function shareOf(means: usize, part: usize): v128 {
  return div(v128.load(means + part), v128.load(means, POWER));
}

function spreadOf(means: usize): v128 {
  const size = f32x4.sqrt(power(shareOf(means, REAL), shareOf(means, IMAGINARY)));
  const correlation = v128.and(size, f32x4.gt(v128.load(means, POWER), all(0)));
  return f32x4.neg(ln(atLeast(atMost(correlation, all(MOST_CORRELATION)), all(LEAST_CORRELATION))));
}

/**
 * Fits one `kind` of lag, whose phase is taken to have gone round `turns` whole times: refills the notch from a guess,
 * takes the next guess from the refilled lag, and repeats. No more power is restored than `mostAdded`.
 */
export function fitEcho(mostAdded: v128, kind: i32, turns: i32): void {
  const signal = signalOf(kind);
  const delay = all(delayOfKind(kind));
  const least = all(1e-6);
  let radians = div(add(radiansOf(signal), all(2 * Mathf.PI * f32(turns))), delay);
  let spread = div(spreadOf(signal), mul(delay, delay));
  let isMoving = f32x4.gt(mostAdded, all(0));
  for (let round = 1; ; round++) {
    passEcho(kind, radians, spread);
    const passed = v128.load(PASSED, POWER);
    const needed = div(v128.load(signal, POWER), atLeast(passed, least));
    v128.store(ECHO, atMost(needed, div(mostAdded, atLeast(sub(all(1), passed), least))), POWER);
    v128.store(ECHO, radians, RADIANS);
    v128.store(ECHO, spread, SPREAD);
    if (round === MOST_ROUNDS) return;
    refill(kind);
    const turn = div(wrapAngle(sub(radiansOf(wholeOf(kind)), mul(radians, delay))), delay);
    const widening = sub(div(spreadOf(wholeOf(kind)), mul(delay, delay)), spread);
    isMoving = v128.and(isMoving, f32x4.ge(add(f32x4.abs(turn), f32x4.abs(widening)), mul(all(SETTLED), spread)));
    if (!v128.any_true(isMoving)) return;
    radians = add(radians, v128.and(turn, isMoving));
    spread = add(spread, v128.and(widening, isMoving));
  }
}

/** The squared error of the echo's filtered correlations, over all kinds of pairs. */
function misfit(): v128 {
  let sum = all(0);
  for (let kind = 0; kind < KINDS; kind++) {
    passEcho(kind, v128.load(ECHO, RADIANS), v128.load(ECHO, SPREAD));
    const real = sub(shareOf(signalOf(kind), REAL), shareOf(PASSED, REAL));
    sum = add(sum, power(real, sub(shareOf(signalOf(kind), IMAGINARY), shareOf(PASSED, IMAGINARY))));
  }
  return sum;
}

/** Of a stagger's short interval, within its extended Nyquist velocity. */
const MOST_FOLDS = 4;
const FITS = memory.data((3 * MOST_FOLDS + 1) * i32(ECHO_BYTES), 16);

function copyEcho(from: usize, to: usize, mask: v128): void {
  for (let at: usize = 0; at < ECHO_BYTES; at += 16)
    v128.store(to + at, choose(mask, v128.load(from + at), v128.load(to + at)));
}

/**
 * A stagger's notch repeats wherever an echo turns whole circles in two intervals. There it can turn R1 any way, while
 * a wide spectrum has little R2. So every fold of both is fitted, and the one that best explains all the lags is kept.
 * Returns a mask of the gates in which two velocities fit about equally well.
 */
export function fitStaggeredEcho(mostAdded: v128): v128 {
  const folds = min(MOST_FOLDS, i32(f32(1) / (intervalRatio - 1) + 0.5));
  const everyGate = i32x4.splat(-1);
  let end = FITS;
  for (let kind = 0; kind < 2; kind++) {
    for (let turns = 0; turns < (kind === 0 ? folds : 2 * folds + 1); turns++, end += ECHO_BYTES) {
      fitEcho(mostAdded, kind, turns);
      v128.store(ECHO, misfit(), ERROR);
      copyEcho(ECHO, end, everyGate);
    }
  }
  for (let fit = FITS; fit < end; fit += ECHO_BYTES)
    copyEcho(fit, ECHO, fit === FITS ? everyGate : f32x4.lt(v128.load(fit, ERROR), v128.load(ECHO, ERROR)));
  let isAmbiguous = i32x4.splat(0);
  for (let fit = FITS; fit < end; fit += ECHO_BYTES) {
    const apart = wrapAngle(div(sub(v128.load(fit, RADIANS), v128.load(ECHO, RADIANS)), all(f32(folds))));
    const isElsewhere = f32x4.gt(f32x4.abs(apart), all(Mathf.PI / (1 + intervalRatio) / f32(folds)));
    const isClose = f32x4.lt(v128.load(fit, ERROR), mul(all(CLEAR_LEAD), v128.load(ECHO, ERROR)));
    isAmbiguous = v128.or(isAmbiguous, v128.and(isElsewhere, isClose));
  }
  return isAmbiguous;
}
