// With H and V by turns, the filter rewrites Ra, but Rb is taken from the samples. So they get its notch, and its gain.
import { all, atLeast, div, mul, power, zeroIfMissing } from '../lanes';
import { gatherFrom, scatterTo } from '../list';
import { hits, planeBytes, rowBytes } from '../shape';
import { across, firstHitOf, IMAGINARY, MEANS_BYTES, pieces, planeIOf, planeQOf, REAL, rowOf, TERMS } from './layout';
import { addAcross, endOf, I, loadSeries, peelTerms, Q, RECORD_BYTES, seriesOf } from './series';

const SUMS = memory.data(i32(MEANS_BYTES), 16);

/** |real + j·imaginary|, where the squares might be out of range. */
function magnitude(real: v128, imaginary: v128): v128 {
  const larger = atLeast(f32x4.abs(real), f32x4.abs(imaginary));
  return mul(larger, f32x4.sqrt(power(div(real, larger), div(imaginary, larger))));
}

/** Where pieces overlap, the hits go with the later one, which has yet to read them. */
function putBackPiece(batch: usize, piece: i32): void {
  const end = firstHitOf(piece + 1) * rowBytes;
  for (let at = firstHitOf(piece) * rowBytes, hit = seriesOf(0); at < end && hit < endOf(seriesOf(0)); at += rowBytes) {
    addAcross(hit, all(1), SUMS);
    for (let channel = 0; channel < 2; channel++) {
      const record = hit + seriesOf(channel) - seriesOf(0);
      scatterTo(planeIOf(channel) + at, batch, v128.load(record, I));
      scatterTo(planeQOf(channel) + at, batch, v128.load(record, Q));
    }
    hit += RECORD_BYTES;
  }
}

function amplify(plane: usize, batch: usize, gain: v128): void {
  for (const end = plane + planeBytes; plane < end; plane += rowBytes)
    scatterTo(plane, batch, mul(gain, gatherFrom(plane, batch)));
}

export function notchSamplesOf(batch: usize): void {
  v128.store(SUMS, all(0), REAL);
  v128.store(SUMS, all(0), IMAGINARY);
  for (let piece = 0; piece < pieces; piece++) {
    for (let channel = 0; channel < 2; channel++) {
      loadSeries(channel, piece, 0, batch);
      peelTerms(seriesOf(channel), gatherFrom(rowOf(TERMS), batch));
    }
    putBackPiece(batch, piece);
  }
  const restored = magnitude(gatherFrom(across, batch), gatherFrom(across + rowBytes, batch));
  const left = div(magnitude(v128.load(SUMS, REAL), v128.load(SUMS, IMAGINARY)), all(f32(hits)));
  const gain = zeroIfMissing(f32x4.sqrt(div(restored, left)));
  for (let channel = 0; channel < 2; channel++) {
    amplify(planeIOf(channel), batch, gain);
    amplify(planeQOf(channel), batch, gain);
  }
}
