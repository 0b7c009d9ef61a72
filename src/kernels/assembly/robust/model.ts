// What the detector believes about four gates. Each field is one vector, at these offsets in the group's record.
import { add, all, atLeast, atMost, choose, div, mul, power, sub } from '../lanes';

/** The power P of the clean echo. */
export const ECHO_POWER: usize = 0;
/** The chance that a hit is spoiled after a clean one, and after a spoiled one. */
export const ONSET: usize = 16;
export const PERSISTENCE: usize = 32;
/** The expected counts behind those two: clean hits, runs begun, and runs continued. */
export const CLEAN_HITS: usize = 48;
export const RUNS_BEGUN: usize = 64;
export const RUNS_CONTINUED: usize = 80;
/** How many polynomial terms are taken off as clutter. */
export const TREND_TERMS: usize = 96;
/** A byte: whether the quick screen settled the group. */
export const IS_SCREENED: usize = 112;
/** A byte: whether the screen has also found its R0 and R1. */
export const IS_SUMMED: usize = 113;
/** Neither P nor what a prediction leaves is taken to be less than this. */
export const FLOOR: usize = 128;
/** A mask that is set where the samples are judged with a trend or an envelope taken out. */
export const IS_RESHAPED: usize = 144;
/** P is also kept over this, where flattening has left some hits weaker than the echo's steady power. */
export const LEAST_ECHO: usize = 160;
/** Two predictors follow, for even and for odd hits. They differ only when the PRT is staggered. */
const PREDICTORS: usize = 176;
const PREDICTOR_BYTES: usize = 48;
export const MODEL_BYTES: usize = PREDICTORS + 2 * PREDICTOR_BYTES;

/** In a predictor: ρ, such that hit n is near ρ·x(n−1), and the power that this leaves unexplained. */
export const RHO_REAL: usize = 0;
export const RHO_IMAGINARY: usize = 16;
export const INNOVATION: usize = 32;

/** What is assumed of interference before any has been seen. */
export const FIRST_ONSET: f32 = 0.07;
export const FIRST_PERSISTENCE: f32 = 0.2;
/** How many hits, and how many spoiled hits, of a gate's own it takes to outweigh the rest of the dwell. */
const ONSET_PRIOR_HITS: f32 = 25;
export const PERSISTENCE_PRIOR_HITS: f32 = 8;

/** The predictor of hit n from hit n − 1. */
export function predictorOf(model: usize, n: i32): usize {
  return model + PREDICTORS + (n & 1) * PREDICTOR_BYTES;
}

/** A gate counts as white as its |ρ|² falls below this. */
const WHITE_COHERENCE: f32 = 0.11;

/** From 0 for an echo to 1 for a gate with no coherence at all. */
export function whitenessOf(model: usize): v128 {
  const coherence = power(v128.load(predictorOf(model, 0), RHO_REAL), v128.load(predictorOf(model, 0), RHO_IMAGINARY));
  return atLeast(sub(all(1), mul(coherence, all(1 / WHITE_COHERENCE))), all(0));
}

export function setEchoPower(model: usize, echoPower: v128): void {
  v128.store(model, atLeast(atLeast(echoPower, v128.load(model, FLOOR)), v128.load(model, LEAST_ECHO)), ECHO_POWER);
}

/** A gate of zeros keeps the least floor, by which it is known. */
export function setFloor(model: usize, floor: v128, level: v128): void {
  v128.store(model, atLeast(v128.and(floor, f32x4.gt(level, all(2 * LEAST_POWER))), all(LEAST_POWER)), FLOOR);
  v128.store(model, all(0), LEAST_ECHO);
}

/**
 * Sets the predictors of hits `first`, `first + every`, … from sums over their clean pairs: ρ = Σ x(n)·conj x(n−1) over
 * half the sum of both powers. One more P in the divisor keeps a few pairs from seeming exact.
 */
export function setPredictors(model: usize, first: i32, every: i32, real: v128, imaginary: v128, powers: v128): void {
  const echoPower = v128.load(model, ECHO_POWER);
  const scale = div(all(1), add(mul(all(0.5), powers), echoPower));
  // What lies under the floor is white, which leaves |ρ|² no more than the rest.
  const mostCoherence = sub(all(1), div(v128.load(model, FLOOR), echoPower));
  const measured = power(mul(real, scale), mul(imaginary, scale));
  const coherence = atMost(measured, mostCoherence);
  const isOver = f32x4.gt(measured, coherence);
  const shrunk = v128.any_true(isOver)
    ? mul(scale, choose(isOver, f32x4.sqrt(div(coherence, measured)), all(1)))
    : scale;
  for (let n = first; n < 3; n += every) {
    const predictor = predictorOf(model, n);
    v128.store(predictor, mul(real, shrunk), RHO_REAL);
    v128.store(predictor, mul(imaginary, shrunk), RHO_IMAGINARY);
    v128.store(predictor, mul(echoPower, atLeast(sub(all(1), coherence), all(0.01))), INNOVATION);
  }
}

/** Sets the chain's two probabilities from the gate's own counts, drawn towards the dwell's. */
export function setTransitions(model: usize, dwellOnset: f32, dwellPersistence: f32): void {
  const begun = v128.load(model, RUNS_BEGUN);
  const continued = v128.load(model, RUNS_CONTINUED);
  const onset = div(
    add(begun, all(ONSET_PRIOR_HITS * dwellOnset)),
    add(v128.load(model, CLEAN_HITS), all(ONSET_PRIOR_HITS)),
  );
  const persistence = div(
    add(continued, all(PERSISTENCE_PRIOR_HITS * dwellPersistence)),
    add(add(begun, continued), all(PERSISTENCE_PRIOR_HITS)),
  );
  v128.store(model, onset, ONSET);
  v128.store(model, persistence, PERSISTENCE);
}

/** Keeps a gate of zeros from dividing by zero, with room below for the products that follow. */
export const LEAST_POWER: f32 = 1e-30;
