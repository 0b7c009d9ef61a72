// The screen's look under clutter: a polynomial is fitted to the hits that pass, and the rest is split again.
import { all, atLeast, mul } from '../lanes';
import { hits } from '../shape';
import { CLEAN, HIT_BYTES } from './column';
import { refitTrend } from './fit';
import { column, modelAt, planeI, planeQ, stepFloor } from './layout';
import { predictorOf, RHO_REAL, TREND_TERMS } from './model';
import { roughLevel, splitPlainly } from './plain-split';
import { beginReshaping, CUBIC_TERMS, firstTerms, judgedI, judgedQ, ROUNDING } from './reshape';
import { basis, filterTerms, stillShare } from './settings';
import { isNearlyStill } from './trend';

const MOST_FITS = 4;
/** A rest whose Re ρ is over this may be the misfit of too short a polynomial. */
const SMOOTH_OVER: f32 = 0.6;
/** On so many hits at each end, a fit that leaves a hit out is too loose to judge it by. */
const LOOSE_HITS = 2;

function rhoRealOf(group: usize): v128 {
  return v128.load(predictorOf(modelAt(group), 0), RHO_REAL);
}

/** The terms that each gate is to lose, given a model of its samples as they came. */
export function termsToTake(group: usize): v128 {
  const mayBeStill = filterTerms < CUBIC_TERMS && v128.any_true(f32x4.gt(rhoRealOf(group), all(0.85 - stillShare)));
  if (!mayBeStill) return all(f32(filterTerms));
  return firstTerms(isNearlyStill(planeI + group, planeQ + group, column, stillShare), all(f32(hits)));
}

/** Whether the full method might give one of these gates more terms, or spare a hit at its ends. */
function isFitInDoubt(group: usize, gates: v128): bool {
  let isDoubted = f32x4.gt(rhoRealOf(group), all(SMOOTH_OVER));
  for (let n = 0; n < LOOSE_HITS; n++) {
    const both = v128.and(
      v128.load(column + n * HIT_BYTES, CLEAN),
      v128.load(column + (hits - 1 - n) * HIT_BYTES, CLEAN),
    );
    isDoubted = v128.or(isDoubted, f32x4.eq(both, all(0)));
  }
  return v128.any_true(v128.and(isDoubted, gates));
}

/** Fits and splits until no verdict changes. Returns the level of the rest, or 0 if that settles nothing. */
export function splitUnderTrend(group: usize, terms: v128, givenLevel: v128): v128 {
  const floor = atLeast(v128.and(mul(givenLevel, all(ROUNDING)), f32x4.gt(terms, all(0))), all(stepFloor));
  beginReshaping(group);
  v128.store(modelAt(group), terms, TREND_TERMS);
  for (let fit = 0; fit < MOST_FITS; fit++) {
    refitTrend(judgedI(group), judgedQ(group), column, basis, terms, true);
    const level = roughLevel(judgedI(group), judgedQ(group), column);
    if (splitPlainly(group, judgedI(group), judgedQ(group), level, floor)) continue;
    return isFitInDoubt(group, f32x4.gt(terms, all(f32(filterTerms)))) ? all(0) : level;
  }
  return all(0);
}
