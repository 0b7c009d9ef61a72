// The adaptive clutter filter. moments/adaptive/index.ts calls its steps, and each step shortens the list of gates for the next.
import { all, maskOfBytes } from '../lanes';
import { append, close, entriesBefore, gatherFrom } from '../list';
import { usedBytes } from '../shape';
import { judge, spareMoving } from './decide';
import { channelCount, lagsOf, listed, planeIOf, planeQOf, rowOf, shortlisted, suspects, TERMS } from './layout';
import { measureNotched, writeWhitened } from './notched';
import { restore } from './restore';
import { notchSamplesOf } from './samples';
import { screenClutter } from './screen';

export { layOutAdaptive, setAdaptiveChannels, setAdaptiveLayout } from './layout';
export { setProfiles } from './profiles';

let listEnd: usize = 0;
let kinds = 0;

/** Lists the gates that may hold clutter in any channel. */
export function listSuspects(weights: usize, blocks: i32): void {
  memory.fill(suspects, 0, usedBytes >> 2);
  for (let channel = 0; channel < channelCount; channel++)
    screenClutter(planeIOf(channel), planeQOf(channel), weights, lagsOf(channel), blocks, suspects);
  let end = listed;
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const entries = i32x4.add(i32x4.splat(i32(at)), i32x4(0, 4, 8, 12));
    end = append(end, entries, maskOfBytes(load<u32>(suspects + (at >> 2))));
  }
  listEnd = close(end);
}

function keepThoseWithTerms(): void {
  let end = listed;
  for (let batch = listed; batch < listEnd; batch += 16) {
    const hasTerms = f32x4.gt(gatherFrom(rowOf(TERMS), batch), all(0));
    end = append(end, v128.load(batch), v128.and(hasTerms, entriesBefore(listEnd, batch)));
  }
  listEnd = close(end);
}

/**
 * Takes the clutter out of the suspects' R0 and R1, and sets `bit` in the `quality` of those that had any. Nothing slower
 * than `slowestMoving`, in radians per PRT, counts as moving.
 */
export function notchSuspects(weights: usize, kindCount: i32, slowestMoving: f32, quality: usize, bit: u8): void {
  kinds = kindCount;
  for (let batch = listed; batch < listEnd; batch += 16) judge(weights, batch);
  keepThoseWithTerms();
  let end = shortlisted;
  for (let batch = listed; batch < listEnd; batch += 16) {
    const mayMove = f32x4.gt(f32x4.abs(measureNotched(weights, batch, kinds)), all(slowestMoving));
    end = append(end, v128.load(batch), v128.and(mayMove, entriesBefore(listEnd, batch)));
  }
  close(end);
  for (let batch = shortlisted; batch < end; batch += 16) spareMoving(weights, batch);
  keepThoseWithTerms();
  for (let batch = listed; batch < listEnd; batch += 16) writeWhitened(batch);
  for (let entry = listed; entry < listEnd; entry += 4) {
    const at = quality + (load<usize>(entry) >> 2);
    store<u8>(at, load<u8>(at) | bit);
  }
}

export function restoreNotched(hNoise: f32, vNoise: f32): void {
  for (let batch = listed; batch < listEnd; batch += 16) restore(batch, kinds, hNoise, vNoise);
}

export function notchSamples(weights: usize): void {
  for (let batch = listed; batch < listEnd; batch += 16) notchSamplesOf(weights, batch);
}
