// What the neighbouring gates tell a group about streaks: interfering pulses that cover many gates of one hit.
import { add, all, atLeast, div, mul, sub } from '../lanes';
import { hits } from '../shape';
import { ALLOWED, HIT_BYTES, OUTSIDE } from './column';
import { column, OVERSAMPLING, ofBlock } from './layout';
import { followRange, hasOddsAtEdges, writeChances } from './range-chain';

/** From one gate to the next. */
const CHANCE_TO_BEGIN: f32 = 0.002;
const CHANCE_TO_END: f32 = 0.04;
/** The other gates are half believed, and never fully, because echoes too can run across gates. */
const BELIEF: f32 = 0.5;
const LEAST_CHANCE: f32 = 0.03;

export function followStreaks(): void {
  followRange(CHANCE_TO_BEGIN, CHANCE_TO_END);
}

/**
 * False only if no sample of the group is likelier in a streak than not. That takes odds of 2 from the others, and a
 * sample's own evidence is at least 1/4, so its chance is 1/3. Streaks inside four gates make up under 0.02 of that. The
 * rest cross an edge, and so one of the two has a chance of 0.157.
 */
export function mayHoldStreak(group: usize): bool {
  return hasOddsAtEdges(group, 0.17);
}

export function assumeNoStreaks(): void {
  const one = all(1);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES)
    v128.store(hit, v128.and(one, v128.load(hit, ALLOWED)), OUTSIDE);
}

/** Fills in the column's `OUTSIDE`. Where range is oversampled, streaks begin that many times less often for each gate. */
export function loadStreaks(group: usize): void {
  writeChances(group, false, BELIEF);
  const oversampling = all(max<f32>(1, ofBlock(OVERSAMPLING, group)));
  const least = all(LEAST_CHANCE);
  const one = all(1);
  for (let hit = column, end = column + hits * HIT_BYTES; hit < end; hit += HIT_BYTES) {
    const chance = atLeast(v128.load(hit, OUTSIDE), least);
    const weighted = mul(oversampling, chance);
    v128.store(hit, v128.and(div(weighted, add(weighted, sub(one, chance))), v128.load(hit, ALLOWED)), OUTSIDE);
  }
}
