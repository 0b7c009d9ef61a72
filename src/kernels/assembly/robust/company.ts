// What the gates of a dwell can tell one another after each has been judged by itself.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, div, mul, sumOfLanes } from '../lanes';
import { usedBytes } from '../shape';
import { blocks, modelAt, OVERSAMPLING, ofBlock } from './layout';
import {
  CLEAN_HITS,
  ECHO_POWER,
  FIRST_ONSET,
  FIRST_PERSISTENCE,
  INNOVATION,
  LEAST_ECHO,
  LEAST_POWER,
  MODEL_BYTES,
  PERSISTENCE_PRIOR_HITS,
  predictorOf,
  RUNS_BEGUN,
  RUNS_CONTINUED,
  setEchoPower,
  whitenessOf,
} from './model';

/** How many hits it takes to outweigh the first guess at the dwell's rate of onsets, and the lowest that it can go. */
const DWELL_PRIOR_HITS: f32 = 200;
const LEAST_ONSET: f32 = 0.002;
/** A white gate's P is raised by no more than this, in case the others hold a wide echo and not noise. */
const MOST_RAISE: f32 = 2.5;
/** In plain noise, the first round leaves the weaker half of the gates short by this factor. */
const WEAKER_HALF_SHORTFALL: f32 = 1.5;

function holdsSamples(model: usize): v128 {
  return f32x4.gt(v128.load(model, ECHO_POWER), all(2 * LEAST_POWER));
}

function totalOf(field: usize): f32 {
  let sum = all(0);
  for (let model = modelAt(0), end = modelAt(usedBytes); model < end; model += MODEL_BYTES)
    sum = add(sum, v128.and(v128.load(model + field), holdsSamples(model)));
  return sumOfLanes(sum);
}

export function dwellOnset(): f32 {
  const begun = totalOf(RUNS_BEGUN) + DWELL_PRIOR_HITS * FIRST_ONSET;
  return max(LEAST_ONSET, begun / (totalOf(CLEAN_HITS) + DWELL_PRIOR_HITS));
}

export function dwellPersistence(): f32 {
  const continued = totalOf(RUNS_CONTINUED);
  const prior: f32 = 2 * PERSISTENCE_PRIOR_HITS;
  return (continued + prior * FIRST_PERSISTENCE) / (totalOf(RUNS_BEGUN) + continued + prior);
}

function isWhite(model: usize): v128 {
  return v128.and(f32x4.gt(whitenessOf(model), all(0)), holdsSamples(model));
}

/** The geometric mean P of the white gates that are under the limit. */
function whiteLevelUnder(limit: v128): v128 {
  let count: f32 = 1e-6;
  let logs: f32 = 0;
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const echoPower = v128.load(modelAt(at), ECHO_POWER);
    const counts = v128.and(isWhite(modelAt(at)), f32x4.le(echoPower, limit));
    count += sumOfLanes(v128.and(counts, all(1)));
    logs += sumOfLanes(v128.and(counts, ln(echoPower)));
  }
  return exp(all(logs / count));
}

/**
 * A gate of noise that took its own peaks for spikes has too low a P. Where its neighbours are few, or have the same
 * peaks because range is oversampled, they cannot put it right, so it is given the level that the white gates share.
 * That is taken from the weaker half, since interference that was missed raises the others.
 */
export function shareNoiseLevel(): void {
  let level = all(0);
  for (let at: usize = 0; at < usedBytes; at += 16) {
    if (blocks > 0 && ofBlock(OVERSAMPLING, at) < 2) continue;
    if (!v128.any_true(level))
      level = mul(all(WEAKER_HALF_SHORTFALL), whiteLevelUnder(mul(all(1.001), whiteLevelUnder(all(f32.MAX_VALUE)))));
    const model = modelAt(at);
    const own = v128.load(model, ECHO_POWER);
    const least = v128.and(isWhite(model), atMost(level, mul(all(MOST_RAISE), own)));
    v128.store(model, atLeast(v128.load(model, LEAST_ECHO), least), LEAST_ECHO);
    setEchoPower(model, own);
    const raise = div(v128.load(model, ECHO_POWER), own);
    for (let n = 0; n < 2; n++)
      v128.store(predictorOf(model, n), mul(raise, v128.load(predictorOf(model, n), INNOVATION)), INNOVATION);
  }
}
