// Clean and spoiled as a two-state Markov chain along the hits. One call is one round of expectation (forward and
// backward) and maximisation. Densities are in units of 1/P, so nothing here depends on the scale of the samples.
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, isStaggered, planeBytes, rowBytes } from '../shape';
import { ALLOWED, BOTH_CLEAN, CLEAN, HIT_BYTES, OUTSIDE, POWER, SPARE } from './column';
import {
  CLEAN_HITS,
  ECHO_POWER,
  INNOVATION,
  ONSET,
  PERSISTENCE,
  predictorOf,
  RHO_IMAGINARY,
  RHO_REAL,
  RUNS_BEGUN,
  RUNS_CONTINUED,
  setEchoPower,
  setPredictors,
} from './model';

/** The chance that the hit before was clean, given all up to it. */
const WAS_CLEAN: usize = SPARE;
/** The four transitions into this hit, each times the density of what was seen. */
const CLEAN_TO_CLEAN: usize = SPARE + 16;
const SPOILED_TO_CLEAN: usize = SPARE + 32;
const CLEAN_TO_SPOILED: usize = SPARE + 48;
const SPOILED_TO_SPOILED: usize = SPARE + 64;

/** Beyond this many times the expected power the verdict is certain, and the densities would only underflow. */
const CERTAIN: f32 = 60;
/** A smaller chance counts as none, so that a huge sample cannot leak in through it. */
const NEGLIGIBLE: f32 = 1e-4;

/** (1 + u/16)^−16: close to the Gaussian's e^−u, with a longer tail because P and ρ are only estimates. */
function cleanDensity(u: v128): v128 {
  const t = div(all(16), add(all(16), u));
  const t2 = mul(t, t);
  const t4 = mul(t2, t2);
  const t8 = mul(t4, t4);
  return mul(t8, t8);
}

/** 5·r⁴/(1 + r)⁶ with r = u/0.9: unlikely under P, and then so broad that the strength need not be known. */
function spoiledDensity(u: v128): v128 {
  const t = div(all(0.9), add(all(0.9), u));
  const r = sub(all(1), t);
  const r2 = mul(r, r);
  return mul(mul(t, t), mul(all(5 / 0.9), add(mul(r2, r2), all(1e-3))));
}

function forward(i: usize, q: usize, model: usize, column: usize): void {
  const one = all(1);
  const certain = all(CERTAIN);
  const echoPower = v128.load(model, ECHO_POWER);
  const perPower = div(one, echoPower);
  const gateOnset = v128.load(model, ONSET);
  const gatePersistence = v128.load(model, PERSISTENCE);
  let perInnovation = div(all(1 / 1.1), v128.load(predictorOf(model, 0), INNOVATION));
  let nextPerInnovation = div(all(1 / 1.1), v128.load(predictorOf(model, 1), INNOVATION));
  let wasClean = div(sub(one, gatePersistence), add(sub(one, gatePersistence), gateOnset)); // The chain at rest.
  let wasAllowed = i32x4.splat(-1);
  let lastI = all(0);
  let lastQ = all(0);
  const step = rowBytes;
  for (let n = 0, count = hits, at: usize = 0; n < count; n++, at += step, column += HIT_BYTES) {
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    const p = power(xI, xQ);
    const u = atMost(mul(p, perPower), certain);
    const alone = cleanDensity(u);
    const spoiled = spoiledDensity(u);
    let predicted = alone;
    if (n > 0) {
      // After a clean hit, a clean one is judged by |x(n) − ρ·x(n−1)|².
      const rhoReal = v128.load(predictorOf(model, n), RHO_REAL);
      const rhoImaginary = v128.load(predictorOf(model, n), RHO_IMAGINARY);
      const error = power(
        sub(xI, differenceOfProducts(rhoReal, lastI, rhoImaginary, lastQ)),
        sub(xQ, sumOfProducts(rhoReal, lastQ, rhoImaginary, lastI)),
      );
      predicted = mul(cleanDensity(atMost(mul(error, perInnovation), certain)), mul(echoPower, perInnovation));
    }
    // A hit is clean only if no streak from the neighbouring gates covers it.
    const outsideStreak = v128.load(column, OUTSIDE);
    const staysClean = mul(sub(one, gateOnset), outsideStreak);
    // A hit that was ruled out beforehand says nothing about the next.
    const turnsClean = mul(sub(one, choose(wasAllowed, gatePersistence, gateOnset)), outsideStreak);
    wasAllowed = v128.load(column, ALLOWED);
    const cleanToClean = mul(staysClean, predicted);
    const spoiledToClean = mul(turnsClean, alone);
    const cleanToSpoiled = mul(sub(one, staysClean), spoiled);
    const spoiledToSpoiled = mul(sub(one, turnsClean), spoiled);
    v128.store(column, p, POWER);
    v128.store(column, wasClean, WAS_CLEAN);
    v128.store(column, cleanToClean, CLEAN_TO_CLEAN);
    v128.store(column, spoiledToClean, SPOILED_TO_CLEAN);
    v128.store(column, cleanToSpoiled, CLEAN_TO_SPOILED);
    v128.store(column, spoiledToSpoiled, SPOILED_TO_SPOILED);

    const wasSpoiled = sub(one, wasClean);
    wasClean = div(
      sumOfProducts(wasClean, cleanToClean, wasSpoiled, spoiledToClean),
      sumOfProducts(wasClean, add(cleanToClean, cleanToSpoiled), wasSpoiled, add(spoiledToClean, spoiledToSpoiled)),
    );
    lastI = xI;
    lastQ = xQ;
    const swapped = perInnovation;
    perInnovation = nextPerInnovation;
    nextPerInnovation = swapped;
  }
}

function unlessNegligible(chance: v128): v128 {
  return v128.and(chance, f32x4.gt(chance, all(NEGLIGIBLE)));
}

/** Leaves each hit's chance of being clean in the column, and the chance that it and the one before both are. */
function backward(model: usize, column: usize): v128 {
  const one = all(1);
  // How well the later hits fit if this one is clean, and if it is spoiled.
  let ifClean = one;
  let ifSpoiled = one;
  let cleanHits = all(0);
  let cleanPower = all(0);
  let begun = all(0);
  let continued = all(0);
  let lowest = one;
  for (let hit = column + (hits - 1) * HIT_BYTES; hit >= column; hit -= HIT_BYTES) {
    const wasClean = v128.load(hit, WAS_CLEAN);
    const wasSpoiled = sub(one, wasClean);
    const cleanToClean = mul(v128.load(hit, CLEAN_TO_CLEAN), ifClean);
    const spoiledToClean = mul(v128.load(hit, SPOILED_TO_CLEAN), ifClean);
    const cleanToSpoiled = mul(v128.load(hit, CLEAN_TO_SPOILED), ifSpoiled);
    const spoiledToSpoiled = mul(v128.load(hit, SPOILED_TO_SPOILED), ifSpoiled);
    const fromClean = add(cleanToClean, cleanToSpoiled);
    const fromSpoiled = add(spoiledToClean, spoiledToSpoiled);
    const norm = div(one, sumOfProducts(wasClean, fromClean, wasSpoiled, fromSpoiled));
    ifClean = mul(fromClean, norm);
    ifSpoiled = mul(fromSpoiled, norm);

    const afterClean = mul(wasClean, norm);
    const afterSpoiled = mul(wasSpoiled, norm);
    const bothClean = mul(afterClean, cleanToClean);
    const clean = unlessNegligible(add(bothClean, mul(afterSpoiled, spoiledToClean)));
    v128.store(hit, clean, CLEAN);
    v128.store(hit, unlessNegligible(bothClean), BOTH_CLEAN);
    lowest = atMost(lowest, clean);
    cleanHits = add(cleanHits, clean);
    cleanPower = add(cleanPower, mul(clean, v128.load(hit, POWER)));
    // What a streak explains says nothing about the gate's own rates.
    const outsideStreak = v128.load(hit, OUTSIDE);
    begun = add(begun, mul(outsideStreak, mul(afterClean, cleanToSpoiled)));
    const wasAllowed = v128.load(max(column, hit - HIT_BYTES), ALLOWED);
    continued = add(continued, v128.and(wasAllowed, mul(outsideStreak, mul(afterSpoiled, spoiledToSpoiled))));
  }
  // The old P counts as a fraction of a hit, so that a gate with no clean hit keeps it.
  const measured = div(cleanPower, atLeast(cleanHits, all(NEGLIGIBLE)));
  const old = atMost(
    v128.load(model, ECHO_POWER),
    add(mul(all(4), measured), v128.and(f32x4.lt(cleanHits, one), v128.load(model, ECHO_POWER))),
  );
  const echoPower = div(add(cleanPower, mul(all(0.4), old)), add(cleanHits, all(0.4)));
  setEchoPower(model, echoPower);
  v128.store(model, cleanHits, CLEAN_HITS);
  v128.store(model, begun, RUNS_BEGUN);
  v128.store(model, continued, RUNS_CONTINUED);
  return lowest;
}

function fitPredictor(i: usize, q: usize, model: usize, column: usize, first: i32, every: i32): void {
  const step = rowBytes;
  let real = all(0);
  let imaginary = all(0);
  let total = all(0);
  for (
    let at: usize = first * step, end = planeBytes, hit = column + first * HIT_BYTES;
    at < end;
    at += every * step, hit += every * HIT_BYTES
  ) {
    const bothClean = v128.load(hit, BOTH_CLEAN);
    const lastI = mul(bothClean, v128.load(i + at - step));
    const lastQ = mul(bothClean, v128.load(q + at - step));
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    real = add(real, sumOfProducts(xI, lastI, xQ, lastQ));
    imaginary = add(imaginary, differenceOfProducts(xQ, lastI, xI, lastQ));
    total = add(total, mul(bothClean, add(v128.load(hit, POWER), v128.load(hit - HIT_BYTES, POWER))));
  }
  setPredictors(model, first, every, real, imaginary, total);
}

/** The column's `OUTSIDE` must be set. Returns each gate's lowest chance that a hit is clean. */
export function judgeHits(i: usize, q: usize, model: usize, column: usize): v128 {
  forward(i, q, model, column);
  return backward(model, column);
}

export function refitPredictors(i: usize, q: usize, model: usize, column: usize): void {
  fitPredictor(i, q, model, column, 1, isStaggered ? 2 : 1);
  if (isStaggered) fitPredictor(i, q, model, column, 2, 2);
}
