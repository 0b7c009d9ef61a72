// The channel being cleaned, and the parts of the detector's scratch memory. Each is an address.
import { ln } from '../functions';
import { all, maskOfBytes, power } from '../lanes';
import { gates, hits, planeBytes, rowBytes, usedBytes } from '../shape';
import { HIT_BYTES, MARGIN_BYTES } from './column';
import { MODEL_BYTES } from './model';

export const BLOCK_GATES = 16;

export let planeI: usize = 0;
export let planeQ: usize = 0;
/** The samples that the survey and the search for packets see: the channel's, or those less their clutter. */
export let surveyedI: usize = 0;
export let surveyedQ: usize = 0;
/** Before the verdicts, a flag marks a sample that is ruled out: it is blanked, or under a packet. */
export let flags: usize = 0;
/** The search for packets borrows this plane before the verdicts. */
export let weights: usize = 0;
/** The channel's block of lags, and a byte for each group: 1 while its R0 and R1 there are those of its samples, all whole. */
export let lags: usize = 0;
export let summedGroups: usize = 0;
/** The least power that an echo is taken to have, which the converter's step sets. */
export let stepFloor: f32 = 0;

/** Limits on power are for 32 hits. A longer dwell has more chances to pass them, and this is the logarithm of that. */
export let extraChances: f32 = 0;

export let column: usize = 0;
let models: usize = 0;
/** Three planes, for gates that are not judged as they came: I and Q, and the gain that they were given. */
export let reshaped: usize = 0;
/** The chain along range has a link of six vectors for every four hits of each group, and for one more group at each end. */
export const LINK_BYTES: usize = 96;
export let links: usize = 0;
export let groupLinkBytes: usize = 0;
/** For each group, a byte for each hit, with a bit for each gate in which it passed the screen. */
export let screenVerdicts: usize = 0;

/** The whole blocks of gates, and the distance between rows that have a float for each. */
export let blocks = 0;
export let blockRowBytes: usize = 0;
/** A row for each hit: the mean of ln power in each block. A spare float stands before and after each row. */
export let cells: usize = 0;
/** The same rows, pooled with the block on each side and with spikes taken out, less each block's mean. */
export let profiles: usize = 0;
/** Five rows of blocks: oversampling, the kind of change, the two moments that a block shares with the next, and its own variance. */
export let blockRows: usize = 0;
export const OVERSAMPLING = 0;
export const CHANGE = 1;
export const COVARIANCE = 2;
export const THIRD_MOMENT = 3;
export const VARIANCE = 4;
/** Six rows of gates, and two of hits. */
export let gateRows: usize = 0;
export let hitRows: usize = 0;
/** Two rows of gates, with room for 12 zeros before, between and after them. */
export let paddedRows: usize = 0;

/** Returns the end of the scratch memory. */
function layOut(scratch: usize): usize {
  blocks = gates / BLOCK_GATES;
  blockRowBytes = (((blocks + 3) >> 2) + 1) << 4;
  const groups = usedBytes >> 4;
  groupLinkBytes = ((hits + 3) >> 2) * LINK_BYTES;
  column = scratch + MARGIN_BYTES;
  models = column + hits * HIT_BYTES + MARGIN_BYTES;
  reshaped = models + groups * MODEL_BYTES;
  links = reshaped + 3 * planeBytes + groupLinkBytes;
  screenVerdicts = links + (groups + 1) * groupLinkBytes;
  cells = screenVerdicts + ((groups * hits + 31) & ~15);
  profiles = cells + hits * blockRowBytes;
  blockRows = profiles + hits * blockRowBytes;
  gateRows = blockRows + 5 * blockRowBytes;
  paddedRows = gateRows + 6 * rowBytes;
  hitRows = paddedRows + 2 * usedBytes + 3 * 48;
  return hitRows + 8 * hits + 16;
}

export function robustScratchBytes(): usize {
  return layOut(0);
}

/** Every other kernel of the detector works on the channel that was last named here. */
export function beginChannel(
  i: usize,
  q: usize,
  flagPlane: usize,
  weightPlane: usize,
  scratch: usize,
  floor: f32,
): void {
  planeI = i;
  planeQ = q;
  surveyedI = i;
  surveyedQ = q;
  flags = flagPlane;
  weights = weightPlane;
  stepFloor = floor;
  extraChances = f32x4.extract_lane(ln(all(max<f32>(1, f32(hits) / 32))), 0);
  layOut(scratch);
}

export function keepLagsAt(block: usize, marks: usize): void {
  lags = block;
  summedGroups = marks;
}

/** In a gate's level, a power that is not zero counts as at least one step, as it would have before an offset was taken off. */
export function leastHeard(): v128 {
  return all(2 * stepFloor);
}

/** A depth of power, or 0 if it is under the step. Only zeros lie there, which taking off an offset may have made small instead. */
export function overStep(depth: v128): v128 {
  return v128.and(depth, f32x4.gt(depth, all(stepFloor)));
}

/** A group of four gates is named by `at`, its offset in a row. */
export function modelAt(at: usize): usize {
  return models + (at >> 4) * MODEL_BYTES;
}

/** Where a group's block is in a row of blocks. Gates past the last whole block go with it. */
export function blockOf(at: usize): usize {
  return min(i32(at >> 6), blocks - 1) << 2;
}

/** A group's value in one of the rows of blocks, or 0 if there are too few gates for a block. */
export function ofBlock(row: i32, at: usize): f32 {
  return blocks > 0 ? load<f32>(blockRows + row * blockRowBytes + blockOf(at)) : 0;
}

/** Until the rounds begin, the reshaped planes are free for this. */
export function surveyReshaped(): void {
  surveyedI = reshaped;
  surveyedQ = reshaped + planeBytes;
}

export function powerAt(at: usize): v128 {
  return power(v128.load(surveyedI + at), v128.load(surveyedQ + at));
}

/** A mask of the group's lanes that are not past the last gate. */
export function gatesOf(group: usize): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(gates - i32(group >> 2)));
}

/** A mask of the four samples at this offset in a plane that are not ruled out. */
export function allowedAt(at: usize): v128 {
  return v128.not(maskOfBytes(load<u32>(flags + (at >> 2))));
}
