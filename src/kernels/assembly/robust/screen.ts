// The quick screen, which settles most gates when interference is either absent or plain to see.
import { add, all, atLeast, div, mul, power, sub } from '../lanes';
import { hits, planeBytes, rowBytes } from '../shape';
import { refitPredictors } from './chain';
import { BOTH_CLEAN, CLEAN, HIT_BYTES, POWER, RUNNING_POWER } from './column';
import { stepFloor } from './layout';
import { CLEAN_HITS, ECHO_POWER, RUNS_BEGUN, RUNS_CONTINUED, SCREEN_LIMIT, setEchoPower, setFloor } from './model';
import { geometricMean } from './start';

/** How quickly a hit's running power forgets, from one group of gates to the next, and the level that is suspect. */
const FORGETTING: f32 = 1.0 / 6;
const SUSPECT_POWER: f32 = 1.55;

export function resetRunningPowers(column: usize): void {
  for (let n = 0; n < hits; n++) v128.store(column + n * HIT_BYTES, all(1), RUNNING_POWER);
}

/**
 * Calls a hit spoiled if it is 10 dB over clean rain's mean, which is 18 times the geometric mean, and fits the model
 * to the rest. Returns false where that cannot be enough: a sixteenth of the hits, and at least two, are so
 * weak that they may be the only clean ones.
 */
export function splitPlainly(i: usize, q: usize, model: usize, column: usize): bool {
  const level = geometricMean(i, q, column);
  const limit = mul(all(18), level);
  const depth = mul(all(2e-3), level);
  let last = all(0);
  let cleanHits = all(0);
  let cleanPower = all(0);
  let deepHits = i32x4.splat(0);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const p = v128.load(hit, POWER);
    const isClean = f32x4.le(p, limit);
    const clean = v128.and(isClean, all(1));
    v128.store(hit, clean, CLEAN);
    v128.store(hit, v128.and(isClean, last), BOTH_CLEAN);
    cleanHits = add(cleanHits, clean);
    cleanPower = add(cleanPower, v128.and(isClean, p));
    deepHits = i32x4.sub(deepHits, v128.and(f32x4.lt(p, depth), f32x4.gt(p, all(0))));
    last = clean;
  }
  setFloor(model, all(stepFloor), level);
  setEchoPower(model, div(cleanPower, cleanHits));
  v128.store(model, cleanHits, CLEAN_HITS);
  v128.store(model, sub(all(f32(hits)), cleanHits), RUNS_BEGUN);
  v128.store(model, all(0), RUNS_CONTINUED);
  v128.store(model, limit, SCREEN_LIMIT);
  refitPredictors(i, q, model, column);
  return !v128.any_true(i32x4.ge_s(deepHits, i32x4.splat(max(2, hits >> 4))));
}

/**
 * A weak interferer of steady phase predicts itself, and passes for echo in any one gate. But it leaves its hits a
 * little strong in gate after gate, which this running mean along range shows.
 */
export function hasWarmHits(model: usize, column: usize): bool {
  const gain = div(all(FORGETTING / 4), v128.load(model, ECHO_POWER));
  let warmest = all(0);
  for (const end = column + hits * HIT_BYTES; column < end; column += HIT_BYTES) {
    const own = mul(mul(v128.load(column, CLEAN), v128.load(column, POWER)), gain);
    const ofTwo = add(own, v128.shuffle<f32>(own, own, 1, 0, 3, 2));
    const ofFour = add(ofTwo, v128.shuffle<f32>(ofTwo, ofTwo, 2, 3, 0, 1));
    const running = add(mul(all(1 - FORGETTING), v128.load(column, RUNNING_POWER)), ofFour);
    v128.store(column, running, RUNNING_POWER);
    warmest = atLeast(warmest, running);
  }
  return f32x4.extract_lane(warmest, 0) > SUSPECT_POWER;
}

/**
 * Puts the screen's verdicts back in the column, and returns each gate's lowest: 0 or 1. A gate in which a streak
 * is likelier than not on a hit that passed gets NaN instead.
 */
export function recallScreen(i: usize, q: usize, model: usize, streaks: usize, column: usize): v128 {
  const limit = v128.load(model, SCREEN_LIMIT);
  const step = rowBytes;
  let lowest = all(1);
  let isInStreak = i32x4.splat(0);
  for (let at: usize = 0, end = planeBytes; at < end; at += step, column += HIT_BYTES) {
    const isClean = f32x4.le(power(v128.load(i + at), v128.load(q + at)), limit);
    v128.store(column, v128.and(isClean, all(1)), CLEAN);
    lowest = v128.and(lowest, isClean);
    isInStreak = v128.or(isInStreak, v128.and(isClean, f32x4.lt(v128.load(streaks + at), all(0.5))));
  }
  return v128.or(lowest, isInStreak);
}
