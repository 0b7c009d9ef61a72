// Hits are judged as they came, unless the gate is still or its echo swells. Then a trend or an envelope is taken out first.
import { exp } from '../functions';
import { all, atLeast, atMost, choose, div, mul, sub } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { HIT_BYTES } from './column';
import { MOST_TERMS, refitTrend } from './fit';
import {
  blockOf,
  blockRowBytes,
  CHANGE,
  column,
  modelAt,
  ofBlock,
  planeI,
  planeQ,
  profiles,
  reshaped,
  stepFloor,
} from './layout';
import { ECHO_POWER, FLOOR, IS_RESHAPED, LEAST_ECHO, setFloor, TREND_TERMS } from './model';
import { basis, filterTerms, hitsTakenBy, stillShare } from './settings';
import { findSlope } from './slope';
import { lowLevel } from './start';
import { FLATTENING, findSwell, hasDoubtedRun } from './swell';
import { isNearlyStill, removeTrend, writeGains } from './trend';

/** Rounding leaves a residual even of a constant. Nothing this far under the samples is worth a verdict. */
export const ROUNDING: f32 = 1e-9;
export const CUBIC_TERMS = 4;

export function isReshaped(at: usize): bool {
  return v128.any_true(v128.load(modelAt(at), IS_RESHAPED));
}

/** The samples that are judged: those given, less any trend, times any gain. */
export function judgedI(at: usize): usize {
  return (isReshaped(at) ? reshaped : planeI) + at;
}

export function judgedQ(at: usize): usize {
  return (isReshaped(at) ? reshaped + planeBytes : planeQ) + at;
}

function gainsAt(at: usize): usize {
  return reshaped + 2 * planeBytes + at;
}

export function beginReshaping(group: usize): void {
  if (isReshaped(group)) return;
  v128.store(modelAt(group), i32x4.splat(-1), IS_RESHAPED);
  const apart = planeBytes;
  const one = all(1);
  for (let at = group, step = rowBytes, i = planeI, q = planeQ, to = reshaped; at < apart; at += step) {
    v128.store(to + at, v128.load(i + at));
    v128.store(to + apart + at, v128.load(q + at));
    v128.store(to + 2 * apart + at, one);
  }
}

function amplify(at: usize, gain: v128): void {
  v128.store(reshaped + at, mul(gain, v128.load(reshaped + at)));
  v128.store(reshaped + planeBytes + at, mul(gain, v128.load(reshaped + planeBytes + at)));
}

/** A still gate starts with a cubic, where it has the hits to spare. */
export function firstTerms(isStill: v128, allowedHits: v128): v128 {
  const cubic = atMost(f32x4.floor(div(allowedHits, hitsTakenBy(all(6)))), all(f32(CUBIC_TERMS)));
  return atLeast(v128.and(isStill, cubic), all(f32(filterTerms)));
}

/** A gate with a trend may go on to a term for every three hits. */
export function takeOffTrend(group: usize, allowedHits: v128, level: v128): void {
  const model = modelAt(group);
  const isStill = isNearlyStill(planeI + group, planeQ + group, column, stillShare);
  const most = atMost(f32x4.floor(div(allowedHits, hitsTakenBy(all(3)))), all(f32(MOST_TERMS)));
  let terms = firstTerms(isStill, allowedHits);
  const hasTrend = f32x4.gt(terms, all(0));
  setFloor(model, atLeast(v128.and(hasTrend, mul(level, all(ROUNDING))), all(stepFloor)), level);
  if (v128.any_true(hasTrend)) {
    beginReshaping(group);
    // A set filter has its own order, and the hits are judged by just what it will leave.
    const mostTerms = filterTerms > 0 ? terms : v128.and(hasTrend, most);
    terms = removeTrend(judgedI(group), judgedQ(group), column, basis, terms, mostTerms, v128.load(model, FLOOR));
    if (filterTerms === 0) allowForFit(group, terms);
  }
  v128.store(model, terms, TREND_TERMS);
}

/** The fit misses the ends, and has taken a hit's worth of the noise for each term. Neither must make a hit stand out. */
function allowForFit(group: usize, terms: v128): void {
  writeGains(gainsAt(group), basis, terms);
  for (let at = group; at < planeBytes; at += rowBytes) amplify(at, v128.load(gainsAt(at)));
  const unfitted = div(
    lowLevel(judgedI(group), judgedQ(group), column),
    sub(all(1), div(hitsTakenBy(terms), all(f32(hits)))),
  );
  v128.store(modelAt(group), v128.and(unfitted, f32x4.gt(terms, all(0))), LEAST_ECHO);
}

function flatten(at: usize, gain: v128): void {
  amplify(at, gain);
  v128.store(gainsAt(at), mul(v128.load(gainsAt(at)), gain));
}

/** Where a whole block swells, its profile is known well. The hits over its mean are brought down to that. */
export function flattenProfile(group: usize): void {
  v128.store(modelAt(group), lowLevel(judgedI(group), judgedQ(group), column), LEAST_ECHO);
  beginReshaping(group);
  for (let at = group, cell = profiles + blockOf(group); at < planeBytes; at += rowBytes, cell += blockRowBytes)
    flatten(at, exp(all(-0.5 * max<f32>(0, load<f32>(cell)))));
}

/** Applies the column's gains. The masked gates' `floor`, a field of the model, rises to their steady power. */
function flattenGates(group: usize, mask: v128, floor: usize): bool {
  if (!v128.any_true(mask)) return false;
  beginReshaping(group);
  for (let at = group, hit = column; at < planeBytes; at += rowBytes, hit += HIT_BYTES)
    flatten(at, v128.load(hit, FLATTENING));
  const model = modelAt(group);
  v128.store(model + floor, choose(mask, v128.load(model, ECHO_POWER), v128.load(model + floor)));
  return true;
}

/** Looks for an echo behind any run of doubted hits. Returns whether the gates must be judged again. */
export function flattenEchoes(at: usize): bool {
  const change = ofBlock(CHANGE, at);
  if (change < 0 || !hasDoubtedRun()) return false;
  const steadyPower = v128.load(modelAt(at), ECHO_POWER);
  const hasSlope = flattenGates(at, findSlope(steadyPower), LEAST_ECHO);
  // A swell is coherent and the noise beside it is not, so once flattened they are judged as white.
  return flattenGates(at, findSwell(judgedI(at), judgedQ(at), steadyPower, change > 0), FLOOR) || hasSlope;
}

/** Undoes the gains, and fits the trend once more with the verdicts in the column, for the fills to be made on. */
export function restoreResiduals(group: usize): void {
  if (!isReshaped(group)) return;
  for (let at = group; at < planeBytes; at += rowBytes) amplify(at, div(all(1), v128.load(gainsAt(at))));
  const terms = v128.load(modelAt(group), TREND_TERMS);
  if (v128.any_true(terms)) refitTrend(judgedI(group), judgedQ(group), column, basis, terms, false);
}
