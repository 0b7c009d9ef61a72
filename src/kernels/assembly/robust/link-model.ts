// A sample under a busy link's packet has its gate's clean power P plus one level I for the dwell. This fits P and I to
// the sums that `sumAboutPackets` leaves.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, choose, div, mul, sub, sumOfLanes } from '../lanes';
import { rowBytes, usedBytes } from '../shape';
import { gateRows, gatesOf, paddedRows, stepFloor } from './layout';
import { LEAST_POWER } from './model';

/** The rows of gates: the count of samples outside packets and their summed power, the same for those inside, and P. */
export const OUTSIDE_COUNT = 0;
export const OUTSIDE_POWER = 1;
export const INSIDE_COUNT = 2;
export const INSIDE_POWER = 3;
export const CLEAN_POWER = 4;
const OWN_POWER = 5;

/** Twelve gates on each side help to estimate a gate's power. */
const REACH_BYTES: usize = 48;

/** I, and the share of the samples that lie under packets. */
export let linkLevel: f32 = 0;
export let linkDuty: f32 = 0;

export function inRow(row: i32, group: usize): usize {
  return gateRows + row * rowBytes + group;
}

function votesAt(group: usize): usize {
  return paddedRows + REACH_BYTES + group;
}

function logsAt(group: usize): usize {
  return votesAt(group) + usedBytes + REACH_BYTES;
}

function sumAround(middle: usize): v128 {
  let sum = all(0);
  for (let at = middle - REACH_BYTES; at <= middle + REACH_BYTES; at += 4) sum = add(sum, v128.load(at));
  return sum;
}

/** (P/(P + I))², or 1/(P + I)² in units of `unit`. */
function precisionOf(unit: v128, power: v128, level: f32): v128 {
  const share = div(unit, add(power, all(level)));
  return mul(share, share);
}

/** Each gate's own power, and its vote on its neighbours'. */
function castVotes(isRefit: bool, floor: v128): void {
  memory.fill(paddedRows, 0, 2 * usedBytes + 3 * REACH_BYTES);
  for (let group: usize = 0; group < usedBytes; group += 16) {
    let count = v128.load(inRow(OUTSIDE_COUNT, group));
    let sum = v128.load(inRow(OUTSIDE_POWER, group));
    if (isRefit) {
      // A sample under a packet, less the link's level, also measures the echo, with (1 + I/P)² times the variance.
      const earlier = v128.load(inRow(CLEAN_POWER, group));
      const weight = precisionOf(earlier, earlier, linkLevel);
      const inside = v128.load(inRow(INSIDE_COUNT, group));
      count = add(count, mul(weight, inside));
      sum = add(sum, mul(weight, sub(v128.load(inRow(INSIDE_POWER, group)), mul(inside, all(linkLevel)))));
    }
    const own = atLeast(div(sum, count), floor);
    const isVoting = v128.and(f32x4.ge(count, all(0.5)), f32x4.gt(sum, all(0)));
    v128.store(inRow(OWN_POWER, group), own);
    v128.store(votesAt(group), v128.and(count, isVoting));
    // The logarithm of a mean of k powers is low by about 1/2k.
    v128.store(logsAt(group), v128.and(add(mul(count, ln(own)), all(0.55)), isVoting));
  }
}

/** Each gate's P is the geometric mean of its neighbours', as far as its own few clean hits allow. */
function fitCleanPowers(isRefit: bool): void {
  const floor = all(max(stepFloor, LEAST_POWER));
  castVotes(isRefit, floor);
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const total = sumAround(votesAt(group));
    const pooled = exp(div(sumAround(logsAt(group)), total));
    const votes = v128.load(votesAt(group));
    const own = v128.load(inRow(OWN_POWER, group));
    const scatter = add(all(1), div(all(2), f32x4.sqrt(votes)));
    const allowed = atLeast(atMost(pooled, mul(own, mul(scatter, scatter))), div(own, scatter));
    const fitted = choose(f32x4.gt(votes, all(0)), allowed, pooled);
    const power = inRow(CLEAN_POWER, group);
    v128.store(power, choose(f32x4.lt(total, all(0.25)), isRefit ? v128.load(power) : floor, fitted));
  }
}

/** The mask of the gates that have any power under packets. */
function showsLevel(group: usize): v128 {
  return f32x4.gt(v128.load(inRow(INSIDE_POWER, group)), all(0));
}

/** The weights are taken relative to the largest, which keeps their squares within single precision. */
function leastPowerShown(): f32 {
  let least = all(f32.MAX_VALUE);
  for (let group: usize = 0; group < usedBytes; group += 16)
    least = atMost(least, choose(showsLevel(group), v128.load(inRow(CLEAN_POWER, group)), least));
  least = atMost(least, v128.shuffle<f32>(least, least, 2, 3, 0, 1));
  return min(f32x4.extract_lane(least, 0), f32x4.extract_lane(least, 1));
}

/** Writes the row of P, the level and the duty. A refit starts from those that are there. */
export function fitLink(isRefit: bool): void {
  fitCleanPowers(isRefit);
  const earlierLevel: f32 = isRefit ? linkLevel : 0;
  const unit = all(leastPowerShown() + earlierLevel);
  let excess = all(0);
  let precision = all(0);
  let spoiled = all(0);
  let clean = all(0);
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const power = v128.load(inRow(CLEAN_POWER, group));
    const inside = v128.load(inRow(INSIDE_COUNT, group));
    // The level shows best where the echo is weakest.
    const weight = v128.and(precisionOf(unit, power, earlierLevel), showsLevel(group));
    excess = add(excess, mul(weight, sub(v128.load(inRow(INSIDE_POWER, group)), mul(inside, power))));
    precision = add(precision, mul(weight, inside));
    spoiled = add(spoiled, v128.and(inside, gatesOf(group)));
    clean = add(clean, v128.and(v128.load(inRow(OUTSIDE_COUNT, group)), gatesOf(group)));
  }
  linkLevel = max<f32>(0, sumOfLanes(excess) / max(sumOfLanes(precision), f32.MIN_NORMAL_VALUE));
  linkDuty = min<f32>(0.95, max<f32>(0.05, sumOfLanes(spoiled) / sumOfLanes(add(spoiled, clean))));
}
