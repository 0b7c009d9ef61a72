// The shape of the dwell in memory. A plane holds one float per sample, hit by hit. Its rows are padded with
// zeros to whole vectors, so no kernel has a special case for the last gates. Flags take one byte per sample.

export let hits: i32 = 0;
export let gates: i32 = 0;
/** The bytes of a row that hold gates, in whole vectors. */
export let usedBytes: usize = 0;
/** The distance from one hit to the next. */
export let rowBytes: usize = 0;
export let planeBytes: usize = 0;

/** The interval after an odd-numbered hit, counted from 0, over that after an even one. */
export let intervalRatio: f32 = 1;
export let isStaggered: bool = false;

export function setShape(hitCount: i32, gateCount: i32, stride: i32, ratio: f32): void {
  intervalRatio = ratio;
  isStaggered = ratio !== 1;
  gates = gateCount;
  usedBytes = ((gateCount + 3) >> 2) << 4;
  rowBytes = stride << 2;
  setHits(hitCount);
}

/** For a step that works on a run of the hits. It must put the number back. */
export function setHits(count: i32): void {
  hits = count;
  planeBytes = rowBytes * count;
}
