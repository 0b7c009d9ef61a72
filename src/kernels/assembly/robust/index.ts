// The `robust` detector. docs/robust.md explains the method.
import { all, atLeast, sumOfLanes } from '../lanes';
import { gates, hits, planeBytes, usedBytes } from '../shape';
import { HIT_BYTES, judgeHits, refitPredictors } from './chain';
import {
  CLEAN_HITS,
  ECHO_POWER,
  FIRST_ONSET,
  FIRST_PERSISTENCE,
  LEAST_POWER,
  MODEL_BYTES,
  PERSISTENCE_PRIOR_HITS,
  predictorOf,
  RHO_REAL,
  RUNS_BEGUN,
  RUNS_CONTINUED,
  SCREEN_LIMIT,
  setTransitions,
  TREND_TERMS,
} from './model';
import { hasWarmHits, recallScreen, resetRunningPowers, splitPlainly } from './screen';
import { startDoubtfully } from './start';
import { followStreaks, weighEvidence } from './streaks';
import { isNearlyStill, refitTrend, removeTrend } from './trend';
import { replaceSpoiled, SPOILED_BELOW, UNTOUCHED_ABOVE, writeWeights } from './verdict';

/** How many hits it takes to outweigh the first guess at the dwell's rate of onsets, and the lowest that it can go. */
const DWELL_PRIOR_HITS: f32 = 200;
const LEAST_ONSET: f32 = 0.002;

/** The screen is used in dwells with gates enough to tell whether it can be trusted. */
const FEWEST_SCREENED_GATES = 128;
/** When it leaves doubt in more groups than this, weak interference is about, and it may have passed some. Short dwells get less. */
const MOST_SHARE_IN_DOUBT: f32 = 0.4;
/** That share is judged on every so many groups. */
const PROBE_SPACING: usize = 4;

// The arguments of the present call, and the parts of its scratch memory.
let planeI: usize = 0;
let planeQ: usize = 0;
let weights: usize = 0;
let basis: usize = 0;
let filterTerms = 0;
let stillTerms = 0;
let column: usize = 0;
let models: usize = 0;
let residuals: usize = 0;

/** A column, a model for each group of four gates, two planes of residuals, and three lines along range. */
export function robustScratchBytes(): usize {
  return hits * HIT_BYTES + (usedBytes >> 4) * MODEL_BYTES + 2 * planeBytes + 12 * usedBytes;
}

// A group of four gates is named by `at`, its offset in a row.

function modelAt(at: usize): usize {
  return models + (at >> 4) * MODEL_BYTES;
}

function hasTrend(at: usize): bool {
  return v128.any_true(v128.load(modelAt(at), TREND_TERMS));
}

/** The samples that are judged: those given, less any trend. */
function restI(at: usize): usize {
  return (hasTrend(at) ? residuals : planeI) + at;
}

function restQ(at: usize): usize {
  return (hasTrend(at) ? residuals + planeBytes : planeQ) + at;
}

function isScreened(at: usize): bool {
  return v128.any_true(v128.load(modelAt(at), SCREEN_LIMIT));
}

/** Returns whether the screen settles every hit. Until the end, the plane of weights holds what is known of streaks. */
function screen(at: usize): bool {
  const model = modelAt(at);
  v128.store(model, all(0), TREND_TERMS);
  const isSplit = splitPlainly(planeI + at, planeQ + at, model, column);
  if (hasWarmHits(model, column) || !isSplit) return false;
  const mayBeStill = v128.any_true(f32x4.gt(v128.load(predictorOf(model, 0), RHO_REAL), all(0.85)));
  if (mayBeStill && v128.any_true(isNearlyStill(planeI + at, planeQ + at))) return false;
  return !v128.any_true(weighEvidence(planeI + at, planeQ + at, model, column, weights + at));
}

function canTrustScreen(): bool {
  if (gates < FEWEST_SCREENED_GATES || filterTerms > 0) return false;
  const spacing = max(PROBE_SPACING, usedBytes >> 10) << 4; // At most about 64 probes.
  resetRunningPowers(column);
  let probes: f32 = 0;
  let doubts: f32 = 0;
  for (let at: usize = 0; at < usedBytes; at += spacing, probes++) if (!screen(at)) doubts++;
  return doubts <= MOST_SHARE_IN_DOUBT * min<f32>(1, f32(hits) / 32) * probes;
}

/** The first round of the full method, on four gates by themselves. */
function judgeAlone(at: usize): void {
  const model = modelAt(at);
  const terms = atLeast(v128.and(isNearlyStill(planeI + at, planeQ + at), all(f32(stillTerms))), all(f32(filterTerms)));
  v128.store(model, terms, TREND_TERMS);
  v128.store(model, all(0), SCREEN_LIMIT);
  const i = restI(at);
  const q = restQ(at);
  if (hasTrend(at)) removeTrend(planeI + at, planeQ + at, i, q, column, basis, terms);
  startDoubtfully(i, q, model, column);
  judgeHits(i, q, model, 0, column);
  refitPredictors(i, q, model, column);
  if (gates > 1) weighEvidence(i, q, model, column, weights + at);
}

/** The later rounds, with what the other gates have told. Returns each gate's lowest chance that a hit is clean. */
function judgeInCompany(at: usize, onset: f32, persistence: f32): v128 {
  const model = modelAt(at);
  const i = restI(at);
  const q = restQ(at);
  const streaks = gates > 1 ? weights + at : 0;
  if (isScreened(at)) {
    const recalled = recallScreen(i, q, model, streaks, column);
    if (i32x4.all_true(f32x4.eq(recalled, recalled))) return recalled;
  }
  setTransitions(model, onset, persistence);
  const lowest = judgeHits(i, q, model, streaks, column);
  if (i32x4.all_true(f32x4.gt(lowest, all(UNTOUCHED_ABOVE)))) return lowest;
  refitPredictors(i, q, model, column);
  setTransitions(model, onset, persistence);
  return judgeHits(i, q, model, streaks, column);
}

/** Sums one count over the gates that hold any samples. */
function totalOf(field: usize): f32 {
  let sum: f32 = 0;
  for (let at: usize = 0; at < usedBytes; at += 16) {
    sum += sumOfLanes(
      v128.and(v128.load(modelAt(at) + field), f32x4.gt(v128.load(modelAt(at), ECHO_POWER), all(2 * LEAST_POWER))),
    );
  }
  return sum;
}

/** `filtered` polynomial terms are taken off every gate, and `still` off those that clutter dominates. */
export function robust(
  i: usize,
  q: usize,
  flags: usize,
  weightPlane: usize,
  scratch: usize,
  polynomials: usize,
  filtered: i32,
  still: i32,
): void {
  planeI = i;
  planeQ = q;
  weights = weightPlane;
  basis = polynomials;
  filterTerms = filtered;
  stillTerms = still;
  column = scratch;
  models = column + hits * HIT_BYTES;
  residuals = modelAt(usedBytes);

  const isScreening = canTrustScreen();
  resetRunningPowers(column);
  for (let at: usize = 0; at < usedBytes; at += 16) if (!(isScreening && screen(at))) judgeAlone(at);

  // What the gates can tell one another: how common interference is, and where it runs along range.
  let onset = FIRST_ONSET;
  let persistence = FIRST_PERSISTENCE;
  if (gates > 1) {
    const begun = totalOf(RUNS_BEGUN);
    const continued = totalOf(RUNS_CONTINUED);
    onset = max(LEAST_ONSET, (begun + DWELL_PRIOR_HITS * onset) / (totalOf(CLEAN_HITS) + DWELL_PRIOR_HITS));
    persistence =
      (continued + 2 * PERSISTENCE_PRIOR_HITS * persistence) / (begun + continued + 2 * PERSISTENCE_PRIOR_HITS);
    followStreaks(weights, residuals + 2 * planeBytes);
  }

  for (let at: usize = 0; at < usedBytes; at += 16) {
    const lowest = judgeInCompany(at, onset, persistence);
    writeWeights(modelAt(at), column, lowest, weights + at);
    if (!v128.any_true(f32x4.lt(lowest, all(SPOILED_BELOW)))) continue;
    if (hasTrend(at)) refitTrend(restI(at), restQ(at), column, basis, v128.load(modelAt(at), TREND_TERMS));
    replaceSpoiled(i + at, q + at, restI(at), restQ(at), modelAt(at), column, flags + (at >> 2));
  }
}
