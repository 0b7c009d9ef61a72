import { add, all } from '../lanes';
import { gates, hits, planeBytes, rowBytes, usedBytes } from '../shape';
import { judgeHits, refitPredictors } from './chain';
import { ALLOWED, HIT_BYTES } from './column';
import { dwellOnset, dwellPersistence, shareNoiseLevel } from './company';
import { discountEvidence, discountStreaks, weighEvidence } from './evidence';
import { allowedAt, CHANGE, column, flags, modelAt, OVERSAMPLING, ofBlock, planeI, planeQ, weights } from './layout';
import {
  FIRST_ONSET,
  FIRST_PERSISTENCE,
  IS_RESHAPED,
  predictorOf,
  RHO_REAL,
  RUNS_BEGUN,
  SCREEN_LIMIT,
  setTransitions,
  TREND_TERMS,
} from './model';
import { followStreaks } from './range-chain';
import { flattenEchoes, flattenProfile, isReshaped, judgedI, judgedQ, restoreResiduals, takeOffTrend } from './reshape';
import { hasWarmHits, recallScreen, resetRunningPowers, splitPlainly } from './screen';
import { lowLevel, startDoubtfully } from './start';
import { hasDoubtedRun } from './swell';
import { isNearlyStill } from './trend';
import { limitFills, replaceSpoiled, SPOILED_BELOW, UNTOUCHED_ABOVE, writeWeights } from './verdict';

/** The screen is used in dwells with gates enough to tell whether it can be trusted. */
const FEWEST_SCREENED_GATES = 128;
/** When it leaves doubt in more groups than this, weak interference is about, and it may have passed some. Short dwells get less. */
const MOST_SHARE_IN_DOUBT: f32 = 0.4;
/** That share is judged on every so many groups. */
const PROBE_SPACING: usize = 4;

// The arguments of the first round.
let basis: usize = 0;
let filterTerms = 0;
let stillShare: f32 = 0;
let isAnyRuledOut = false;

/** Puts a group's mask of allowed hits in the column, and returns their number. */
function loadAllowed(group: usize): v128 {
  let count = all(0);
  for (let at = group, hit = column; at < planeBytes; at += rowBytes, hit += HIT_BYTES) {
    v128.store(hit, allowedAt(at), ALLOWED);
    count = add(count, v128.and(allowedAt(at), all(1)));
  }
  return count;
}

/** Returns whether the screen settles every hit. */
function screen(at: usize): bool {
  const model = modelAt(at);
  v128.store(model, all(0), TREND_TERMS);
  v128.store(model, all(0), IS_RESHAPED);
  const isSplit = splitPlainly(planeI + at, planeQ + at, model, column);
  if (hasWarmHits(model, column) || !isSplit || ofBlock(CHANGE, at) > 0) return false;
  // A run of strong hits may be an echo that swells.
  if (!i32x4.all_true(f32x4.lt(v128.load(model, RUNS_BEGUN), all(2))) && hasDoubtedRun()) return false;
  const mayBeStill = v128.any_true(f32x4.gt(v128.load(predictorOf(model, 0), RHO_REAL), all(0.85 - stillShare)));
  if (mayBeStill && v128.any_true(isNearlyStill(planeI + at, planeQ + at, column, stillShare))) return false;
  return !v128.any_true(weighEvidence(planeI + at, planeQ + at, model, column, weights + at));
}

function canTrustScreen(): bool {
  if (gates < FEWEST_SCREENED_GATES || filterTerms > 0 || isAnyRuledOut) return false;
  const spacing = max(PROBE_SPACING, usedBytes >> 10) << 4; // Under 80 probes.
  resetRunningPowers(column);
  let probes: f32 = 0;
  let doubts: f32 = 0;
  for (let at: usize = 0; at < usedBytes; at += spacing, probes++) if (!screen(at)) doubts++;
  return doubts <= MOST_SHARE_IN_DOUBT * min<f32>(1, f32(hits) / 32) * probes;
}

function judgeAfresh(at: usize, level: v128, allowedHits: v128): void {
  startDoubtfully(judgedI(at), judgedQ(at), modelAt(at), column, level, allowedHits);
  judgeHits(judgedI(at), judgedQ(at), modelAt(at), 0, column);
  refitPredictors(judgedI(at), judgedQ(at), modelAt(at), column);
}

/** The first round of the full method. */
function judgeGroupAlone(at: usize): void {
  const model = modelAt(at);
  const allowedHits = isAnyRuledOut ? loadAllowed(at) : all(f32(hits));
  v128.store(model, all(0), SCREEN_LIMIT);
  v128.store(model, all(0), IS_RESHAPED);
  const level = lowLevel(planeI + at, planeQ + at, column);
  takeOffTrend(at, allowedHits, level, basis, filterTerms, stillShare);
  if (ofBlock(CHANGE, at) > 0) flattenProfile(at);
  judgeAfresh(at, isReshaped(at) ? lowLevel(judgedI(at), judgedQ(at), column) : level, allowedHits);
  if (flattenEchoes(at)) judgeAfresh(at, lowLevel(judgedI(at), judgedQ(at), column), allowedHits);
  if (gates > 1) weighEvidence(judgedI(at), judgedQ(at), model, column, weights + at);
}

/**
 * `filtered` polynomial terms are taken off every gate, and more off those whose hits differ by under `still` of their
 * power. No sample is changed yet.
 */
export function judgeAlone(polynomials: usize, filtered: i32, still: f32, hasFlags: bool): void {
  basis = polynomials;
  filterTerms = filtered;
  stillShare = still;
  isAnyRuledOut = hasFlags;
  loadAllowed(0);
  const isScreening = canTrustScreen();
  resetRunningPowers(column);
  for (let at: usize = 0; at < usedBytes; at += 16) {
    if (!(isScreening && screen(at))) judgeGroupAlone(at);
    if (ofBlock(OVERSAMPLING, at) > 1) discountEvidence(weights + at, ofBlock(OVERSAMPLING, at));
  }
}

/** The later rounds, with what the other gates have told. Returns each gate's lowest chance that a hit is clean. */
function judgeGroupInCompany(at: usize, onset: f32, persistence: f32): v128 {
  const model = modelAt(at);
  const i = judgedI(at);
  const q = judgedQ(at);
  const streaks = gates > 1 ? weights + at : 0;
  if (v128.any_true(v128.load(model, SCREEN_LIMIT))) {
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

function fill(at: usize): void {
  restoreResiduals(at, basis);
  replaceSpoiled(planeI + at, planeQ + at, judgedI(at), judgedQ(at), modelAt(at), column, flags + (at >> 2));
  if (isReshaped(at)) limitFills(planeI + at, planeQ + at, column);
}

/** The gates tell one another how common interference is, and where it runs along range. Then come the verdicts. */
export function judgeInCompany(): void {
  const onset = gates > 1 ? dwellOnset() : FIRST_ONSET;
  const persistence = gates > 1 ? dwellPersistence() : FIRST_PERSISTENCE;
  if (gates > 1) {
    shareNoiseLevel();
    followStreaks();
  }
  for (let at: usize = 0; at < usedBytes; at += 16) {
    if (ofBlock(OVERSAMPLING, at) > 1) discountStreaks(weights + at, ofBlock(OVERSAMPLING, at));
    if (isAnyRuledOut) loadAllowed(at);
    const lowest = judgeGroupInCompany(at, onset, persistence);
    writeWeights(modelAt(at), column, lowest, weights + at);
    if (v128.any_true(f32x4.lt(lowest, all(SPOILED_BELOW)))) fill(at);
  }
}
