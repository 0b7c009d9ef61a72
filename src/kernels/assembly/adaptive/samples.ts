// With H and V by turns, the filter rewrites Ra, but Rb is taken from the samples. So they get its notch, and its gain.
import { add, all, atLeast, div, mul, power, zeroIfMissing } from '../lanes';
import { gatherFrom, scatterTo } from '../list';
import { hits, rowBytes } from '../shape';
import {
  across,
  firstHitOf,
  IMAGINARY,
  MEANS_BYTES,
  pieceHits,
  pieces,
  planeIOf,
  planeQOf,
  REAL,
  rowOf,
  TERMS,
} from './layout';
import { addAcross, filterSeries, I, loadSeries, Q, RECORD_BYTES, ROOT, seriesOf } from './series';

const SUMS = memory.data(i32(MEANS_BYTES), 16);

/** |real + j·imaginary|, where the squares might be out of range. */
function magnitude(real: v128, imaginary: v128): v128 {
  const larger = atLeast(f32x4.abs(real), f32x4.abs(imaginary));
  return mul(larger, f32x4.sqrt(power(div(real, larger), div(imaginary, larger))));
}

/**
 * Returns the sum of the weights. Where pieces overlap, the hits go with the later one, which has yet to read them. A hit with
 * no weight becomes 0.
 */
function putBackPiece(batch: usize, piece: i32): v128 {
  const first = firstHitOf(piece);
  const end = piece + 1 < pieces ? firstHitOf(piece + 1) : first + pieceHits;
  let total = all(0);
  for (let at = first * rowBytes, hit = seriesOf(0); at < end * rowBytes; at += rowBytes, hit += RECORD_BYTES) {
    const root = v128.load(hit, ROOT);
    const scale = v128.and(div(all(1), root), f32x4.gt(root, all(0)));
    total = add(total, mul(root, root));
    addAcross(hit, all(1), SUMS);
    for (let channel = 0; channel < 2; channel++) {
      const record = hit + seriesOf(channel) - seriesOf(0);
      scatterTo(planeIOf(channel) + at, batch, mul(scale, v128.load(record, I)));
      scatterTo(planeQOf(channel) + at, batch, mul(scale, v128.load(record, Q)));
    }
  }
  return total;
}

/** An odd hit at the end may be in no piece, and so becomes 0. */
function amplify(plane: usize, batch: usize, gain: v128): void {
  for (let hit = 0, filtered = firstHitOf(pieces - 1) + pieceHits; hit < hits; hit++, plane += rowBytes)
    scatterTo(plane, batch, hit < filtered ? mul(gain, gatherFrom(plane, batch)) : all(0));
}

export function notchSamplesOf(weights: usize, batch: usize): void {
  v128.store(SUMS, all(0), REAL);
  v128.store(SUMS, all(0), IMAGINARY);
  let total = all(0);
  for (let piece = 0; piece < pieces; piece++) {
    for (let channel = 0; channel < 2; channel++) {
      loadSeries(channel, piece, weights, batch);
      filterSeries(seriesOf(channel), gatherFrom(rowOf(TERMS), batch));
    }
    total = add(total, putBackPiece(batch, piece));
  }
  const restored = magnitude(gatherFrom(across, batch), gatherFrom(across + rowBytes, batch));
  const left = div(magnitude(v128.load(SUMS, REAL), v128.load(SUMS, IMAGINARY)), total);
  const gain = zeroIfMissing(f32x4.sqrt(div(restored, left)));
  for (let channel = 0; channel < 2; channel++) {
    amplify(planeIOf(channel), batch, gain);
    amplify(planeQOf(channel), batch, gain);
  }
}
