import { add, all } from '../lanes';
import { gates, hits, planeBytes, rowBytes, usedBytes } from '../shape';
import { judgeHits, refitPredictors } from './chain';
import { ALLOWED, CLEAN, HIT_BYTES, MARGIN_BYTES, OUTSIDE } from './column';
import { dwellOnset, dwellPersistence, shareNoiseLevel } from './company';
import { keepClean, measureErrors, tellNeighbours } from './evidence';
import { allowedAt, CHANGE, column, flags, modelAt, ofBlock, planeI, planeQ, summedGroups, weights } from './layout';
import {
  FIRST_ONSET,
  FIRST_PERSISTENCE,
  IS_RESHAPED,
  IS_SCREENED,
  IS_SUMMED,
  RUNS_BEGUN,
  setTransitions,
} from './model';
import { recallSplit } from './plain-split';
import { flattenEchoes, flattenProfile, isReshaped, judgedI, judgedQ, restoreResiduals, takeOffTrend } from './reshape';
import { screenGroups } from './screen';
import { lowLevel, startDoubtfully } from './start';
import { assumeNoStreaks, followStreaks, loadStreaks, mayHoldStreak } from './streaks';
import { limitFills, replaceSpoiled, SPOILED_BELOW, UNTOUCHED_ABOVE, writeWeights } from './verdict';

/** The screen is used in dwells with gates enough to tell whether it can be trusted. */
const FEWEST_SCREENED_GATES = 128;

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

function prepareColumn(): void {
  memory.fill(column - MARGIN_BYTES, 0, hits * HIT_BYTES + 2 * MARGIN_BYTES);
  loadAllowed(0);
}

/** Tries the quick screen on a channel in which nothing is ruled out. Returns whether it can be trusted. */
export function screenChannel(): bool {
  prepareColumn();
  return gates >= FEWEST_SCREENED_GATES && screenGroups();
}

function judgeAfresh(at: usize, level: v128, allowedHits: v128): void {
  startDoubtfully(judgedI(at), judgedQ(at), modelAt(at), column, level, allowedHits);
  judgeHits(judgedI(at), judgedQ(at), modelAt(at), column);
  refitPredictors(judgedI(at), judgedQ(at), modelAt(at), column);
}

/** The first round of the full method. */
function judgeGroupAlone(at: usize): void {
  const model = modelAt(at);
  const allowedHits = isAnyRuledOut ? loadAllowed(at) : all(f32(hits));
  store<bool>(model, false, IS_SCREENED);
  v128.store(model, all(0), IS_RESHAPED);
  assumeNoStreaks();
  const level = lowLevel(planeI + at, planeQ + at, column);
  takeOffTrend(at, allowedHits, level);
  if (ofBlock(CHANGE, at) > 0) flattenProfile(at);
  judgeAfresh(at, isReshaped(at) ? lowLevel(judgedI(at), judgedQ(at), column) : level, allowedHits);
  if (flattenEchoes(at)) judgeAfresh(at, lowLevel(judgedI(at), judgedQ(at), column), allowedHits);
  if (gates === 1) return;
  keepClean(judgedI(at), judgedQ(at));
  measureErrors(judgedI(at), judgedQ(at), model);
  tellNeighbours(at, model, isAnyRuledOut);
}

/** Judges each group by itself, but for those that a trusted screen has settled. No sample is changed yet. */
export function judgeAlone(isScreened: bool, hasFlags: bool): void {
  isAnyRuledOut = hasFlags;
  prepareColumn();
  for (let at: usize = 0; at < usedBytes; at += 16)
    if (!(isScreened && load<bool>(modelAt(at), IS_SCREENED))) judgeGroupAlone(at);
}

/** Whether the screen's verdicts stand: on no hit that passed is a streak likelier than not. If not, the streaks are loaded. */
function isStillSettled(at: usize): bool {
  if (!mayHoldStreak(at)) return true;
  loadStreaks(at);
  recallSplit(at);
  let isInStreak = i32x4.splat(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES)
    isInStreak = v128.or(isInStreak, v128.and(v128.load(hit, CLEAN), f32x4.lt(v128.load(hit, OUTSIDE), all(0.5))));
  return !v128.any_true(isInStreak);
}

function fill(at: usize): void {
  replaceSpoiled(
    planeI + at,
    planeQ + at,
    judgedI(at),
    judgedQ(at),
    modelAt(at),
    column,
    flags + (at >> 2),
    weights + at,
  );
  if (isReshaped(at)) limitFills(planeI + at, planeQ + at, column);
}

/** The weights are 1 already, so a clean group needs nothing. */
function applyScreen(at: usize): void {
  if (!v128.any_true(v128.load(modelAt(at), RUNS_BEGUN))) {
    store<bool>(summedGroups + (at >> 4), load<bool>(modelAt(at), IS_SUMMED));
    return;
  }
  recallSplit(at);
  fill(at);
}

/** The later rounds, with what the other gates have told. Returns each gate's lowest chance that a hit is clean. */
function judgeGroupInCompany(at: usize, onset: f32, persistence: f32): v128 {
  const model = modelAt(at);
  const i = judgedI(at);
  const q = judgedQ(at);
  setTransitions(model, onset, persistence);
  const lowest = judgeHits(i, q, model, column);
  if (i32x4.all_true(f32x4.gt(lowest, all(UNTOUCHED_ABOVE)))) return lowest;
  refitPredictors(i, q, model, column);
  setTransitions(model, onset, persistence);
  return judgeHits(i, q, model, column);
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
    store<bool>(summedGroups + (at >> 4), false);
    if (isAnyRuledOut) loadAllowed(at);
    if (!load<bool>(modelAt(at), IS_SCREENED)) {
      if (gates > 1) loadStreaks(at);
    } else if (isStillSettled(at)) {
      applyScreen(at);
      continue;
    }
    const lowest = judgeGroupInCompany(at, onset, persistence);
    writeWeights(modelAt(at), column, lowest, weights + at);
    if (!v128.any_true(f32x4.lt(lowest, all(SPOILED_BELOW)))) continue;
    restoreResiduals(at);
    fill(at);
  }
}
