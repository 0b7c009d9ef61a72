// What the adaptive filter works on, and the parts of its scratch memory. Times are in PRTs, or a stagger's short intervals.
import { intervalRatio, isStaggered, rowBytes } from '../shape';

export let channelCount = 0;
let planes: usize = 0;
let toPlaneQ: usize = 0;
let toSecondPlanes: usize = 0;
let lags: usize = 0;
let toSecondLags: usize = 0;
/** Two rows: the parts of the mean of v·conj h. */
export let across: usize = 0;

/** With one channel, name it twice. */
export function setAdaptiveChannels(hI: usize, hQ: usize, vI: usize, hLags: usize, vLags: usize, product: usize): void {
  channelCount = vI === hI ? 1 : 2;
  planes = hI;
  toPlaneQ = hQ - hI;
  toSecondPlanes = vI - hI;
  lags = hLags;
  toSecondLags = vLags - hLags;
  across = product;
}

export function planeIOf(channel: i32): usize {
  return planes + channel * toSecondPlanes;
}

export function planeQOf(channel: i32): usize {
  return planeIOf(channel) + toPlaneQ;
}

export function lagsOf(channel: i32): usize {
  return lags + channel * toSecondLags;
}

export let pieces = 0;
export let pieceHits = 0;
export let delayCount = 0;
let tables: usize = 0;

/** The `table` has the first hit of each piece, the time of each of its hits from its middle, the delays, and the responses. */
export function setAdaptiveLayout(table: usize, pieceCount: i32, length: i32, delays: i32): void {
  tables = table;
  pieces = pieceCount;
  pieceHits = length;
  delayCount = delays;
}

export function firstHitOf(piece: i32): i32 {
  return i32(load<f32>(tables + (piece << 2)));
}

export function hitTimes(): usize {
  return tables + (pieces << 2);
}

export function delayAt(place: i32): f32 {
  return load<f32>(hitTimes() + ((pieceHits + place) << 2));
}

/** There are three kinds of pairs: those of R1, of R2, and of R3 or a stagger's long interval. */
export const KINDS = 3;

/**
 * What a filter of `terms` does to a kind of pairs, in three rows along the delays τ: the share of Re R(τ) in their power,
 * that of Re R(τ) in their lag's real part, and that of Im R(τ) in its imaginary part.
 */
export function responseOf(terms: i32, kind: i32): usize {
  return hitTimes() + ((pieceHits + delayCount * (1 + 3 * ((terms - 1) * KINDS + kind))) << 2);
}

/** The pairs of a kind are hits n and n + lag, for n = first, first + every, … */
export function lagOfKind(kind: i32): i32 {
  return isStaggered && kind === 2 ? 1 : kind + 1;
}

export function firstOfKind(kind: i32): i32 {
  return i32(isStaggered && kind === 2);
}

export function everyOfKind(kind: i32): i32 {
  return isStaggered && kind !== 1 ? 2 : 1;
}

export function delayOfKind(kind: i32): f32 {
  return isStaggered && kind === 2 ? intervalRatio : kind === 1 ? 1 + intervalRatio : f32(kind + 1);
}

/** Means over pairs of hits take three vectors, or three rows of gates, in this order. */
export const POWER: usize = 0;
export const REAL: usize = 16;
export const IMAGINARY: usize = 32;
export const MEANS_BYTES: usize = 48;

/** Rows of gates, which are written only where a gate is listed. The first is how many polynomial terms it is to lose. */
export const TERMS = 0;
/** The hits that the weights leave of a piece. */
export const WORTH = 1;
/** Set where the clutter leaves nothing to measure. */
export const IS_OVERWHELMED = 2;
/** A gate that never changes leaves only rounding errors, which stay under this. */
export const LEAST_POWER = 3;
/** An echo is moving if, seen from its own velocity, it costs less than this. */
export const COST_IF_MOVING = 4;
/** The velocity of what the filter removes, in radians per PRT. */
export const REMOVED_RADIANS = 5;
/** What is left of v·conj h, in two rows, and then of the means of each channel and kind. */
export const ACROSS_LEFT = 6;
const MEANS_LEFT = 8;
const ROWS = MEANS_LEFT + 2 * 3 * KINDS;

let rows: usize = 0;
/** A byte for each gate: 1 where there may be clutter. */
export let suspects: usize = 0;
/** Two lists of gates. */
export let listed: usize = 0;
export let shortlisted: usize = 0;

/** Returns the end of the scratch memory. */
export function layOutAdaptive(scratch: usize): usize {
  rows = scratch;
  suspects = rowOf(ROWS);
  listed = suspects + rowBytes;
  shortlisted = listed + rowBytes;
  return shortlisted + rowBytes;
}

export function rowOf(row: i32): usize {
  return rows + row * rowBytes;
}

export function meansLeftOf(channel: i32, kind: i32): usize {
  return rowOf(MEANS_LEFT + 3 * (channel * KINDS + kind));
}
