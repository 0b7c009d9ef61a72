// Asks the gates which hits are weak, so that interference/robust/blanks.ts can find those that were blanked.
import { ln } from '../functions';
import { add, all, atLeast, mul, sub, sumOfLanes } from '../lanes';
import { hits, rowBytes, usedBytes } from '../shape';
import { HIT_BYTES, POWER } from './column';
import { column, hitRows, modelAt, planeI, planeQ, powerAt, stepFloor } from './layout';
import { CLEAN_HITS, LEAST_POWER } from './model';
import { IS_TAKEN, sumPairs } from './pairs';

/** No hit counts as more than 60 dB under its gate's mean power, so that a zero is like any other blank. */
const DEEPEST: f32 = 1e-6;
/** A gate has much doubt if less than this share of its hits is clean. */
const MUCH_DOUBT_UNDER: f32 = 0.78;

/**
 * Adds up each hit's ln power, taken from its gate's mean: in the first row of hits over the gates whose strong hits
 * are coherent, and in the second over all. Returns the number of the former.
 * A selective poll, after the first round, asks only the groups in which a gate had much doubt.
 */
export function pollGates(isSelective: bool): i32 {
  memory.fill(hitRows, 0, 8 * hits);
  const perHit = all(1 / f32(hits));
  const end = column + hits * HIT_BYTES;
  let voters = 0;
  for (let group: usize = 0; group < usedBytes; group += 16) {
    if (
      isSelective &&
      !v128.any_true(f32x4.lt(v128.load(modelAt(group), CLEAN_HITS), all(MUCH_DOUBT_UNDER * f32(hits))))
    )
      continue;
    let meanPower = all(0);
    for (let hit = column, at = group; hit < end; hit += HIT_BYTES, at += rowBytes) {
      v128.store(hit, powerAt(at), POWER);
      meanPower = add(meanPower, mul(perHit, v128.load(hit, POWER)));
    }
    const floor = atLeast(mul(meanPower, all(DEEPEST)), all(max(stepFloor, LEAST_POWER)));
    let meanLog = all(0);
    for (let hit = column; hit < end; hit += HIT_BYTES) {
      v128.store(hit, ln(add(v128.load(hit, POWER), floor)), POWER);
      meanLog = add(meanLog, mul(perHit, v128.load(hit, POWER)));
    }
    for (let hit = column; hit < end; hit += HIT_BYTES) {
      v128.store(hit, sub(v128.load(hit, POWER), meanLog), POWER);
      v128.store(hit, f32x4.gt(v128.load(hit, POWER), all(-0.7)), IS_TAKEN);
    }
    const isVoter = f32x4.gt(sumPairs(planeI + group, planeQ + group), all(min<f32>(7, f32(hits) / 5)));
    voters += popcnt(i32x4.bitmask(isVoter));
    for (let hit = column, sum = hitRows; hit < end; hit += HIT_BYTES, sum += 4) {
      store<f32>(sum, load<f32>(sum) + sumOfLanes(v128.and(isVoter, v128.load(hit, POWER))));
      store<f32>(sum + 4 * hits, load<f32>(sum + 4 * hits) + sumOfLanes(v128.load(hit, POWER)));
    }
  }
  return voters;
}
