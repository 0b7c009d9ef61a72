// What the detector believes about four gates. Each field is one vector, at these offsets in the group's record.
import { add, all, atLeast, div, mul, power, sub } from '../lanes';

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
/** The power above which the quick screen calls a hit spoiled; 0 where the screen did not settle the matter. */
export const SCREEN_LIMIT: usize = 112;
/** Two predictors follow, for odd and for even hits. They differ only when the PRT is staggered. */
const PREDICTORS: usize = 128;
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

export function setPredictor(predictor: usize, real: v128, imaginary: v128, scale: v128, echoPower: v128): void {
  const rhoReal = mul(real, scale);
  const rhoImaginary = mul(imaginary, scale);
  v128.store(predictor, rhoReal, RHO_REAL);
  v128.store(predictor, rhoImaginary, RHO_IMAGINARY);
  v128.store(predictor, mul(echoPower, atLeast(sub(all(1), power(rhoReal, rhoImaginary)), all(0.01))), INNOVATION);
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
