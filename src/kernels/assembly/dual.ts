// Two channels, H and V.
import { angle, ln } from './functions';
import { add, all, atMost, choose, div, maskOfBytes, mul, sub, sumOfProducts } from './lanes';
import { planeBytes, rowBytes, usedBytes } from './shape';

const DB_PER_NEPER: f32 = 10 / Mathf.LN10;
const LEAST_SNR: f32 = 0.01;

/** A hit spoiled in either channel is left out of both, so that ratios between the channels stay true. The result is H's. */
export function mergeVerdicts(flags: usize, weights: usize, vFlags: usize, vWeights: usize, isWeighted: bool): void {
  for (let at: usize = 0; at < planeBytes; at += 16) {
    const either = load<u32>(flags + (at >> 2)) | load<u32>(vFlags + (at >> 2));
    store<u32>(flags + (at >> 2), either);
    const weight = isWeighted ? atMost(v128.load(weights + at), v128.load(vWeights + at)) : all(1);
    v128.store(weights + at, v128.andnot(weight, maskOfBytes(either)));
  }
}

/** Of two rows that have a byte for each group of gates, leaves each with what both have. */
export function keepCommonMarks(first: usize, second: usize): void {
  for (let at: usize = 0; at < usedBytes >> 4; at += 16) {
    const common = v128.and(v128.load(first + at), v128.load(second + at));
    v128.store(first + at, common);
    v128.store(second + at, common);
  }
}

/** Where the noise is unknown nothing is taken off, which is right for a strong echo. */
export function signalOf(r0: v128, noise: f32): v128 {
  const known: f32 = noise > 0 ? noise : 0;
  const signal = sub(r0, all(known));
  return choose(f32x4.gt(signal, all(LEAST_SNR * known)), signal, all(f32.NaN));
}

function decibels(ratio: v128, least: f32): v128 {
  return choose(f32x4.ge(ratio, all(least)), mul(all(DB_PER_NEPER), ln(ratio)), all(f32.NaN));
}

/** The mean of the two channels' SNR, as ratios. */
export function meanSnr(hR0: usize, vR0: usize, hNoise: f32, vNoise: f32, out: usize): void {
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const sum = add(div(v128.load(hR0 + at), all(hNoise)), div(v128.load(vR0 + at), all(vNoise)));
    v128.store(out + at, decibels(sub(mul(sum, all(0.5)), all(1)), LEAST_SNR));
  }
}

/** The ratio of two channels' signals in decibels, as for ZDR and LDR. */
export function signalRatio(
  r0: usize,
  otherR0: usize,
  noise: f32,
  otherNoise: f32,
  correctionDb: f32,
  out: usize,
): void {
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const ratio = div(signalOf(v128.load(r0 + at), noise), signalOf(v128.load(otherR0 + at), otherNoise));
    v128.store(out + at, add(decibels(ratio, f32.MIN_NORMAL_VALUE), all(correctionDb)));
  }
}

/** `across` is two rows, the parts of C = mean v·conj h. `out` is two: PHIDP = arg C, and RHOHV = |C|/√(Sh·Sv). */
export function polarimetry(
  hR0: usize,
  vR0: usize,
  hNoise: f32,
  vNoise: f32,
  across: usize,
  degreesPerRadian: f32,
  out: usize,
): void {
  for (let at: usize = 0; at < usedBytes; at += 16) {
    const h = signalOf(v128.load(hR0 + at), hNoise);
    const v = signalOf(v128.load(vR0 + at), vNoise);
    const real = v128.load(across + at);
    const imaginary = v128.load(across + rowBytes + at);
    const hasPhase = f32x4.gt(add(f32x4.abs(real), f32x4.abs(imaginary)), all(0));
    v128.store(out + at, choose(hasPhase, mul(all(degreesPerRadian), angle(real, imaginary)), all(f32.NaN)));
    const squared = sumOfProducts(div(real, h), div(real, v), div(imaginary, h), div(imaginary, v));
    v128.store(out + rowBytes + at, atMost(f32x4.sqrt(squared), all(1)));
  }
}

/** `share` times the sum of two rows of gates. */
export function addRows(first: usize, second: usize, share: f32, out: usize): void {
  for (let at: usize = 0; at < usedBytes; at += 16)
    v128.store(out + at, mul(all(share), add(v128.load(first + at), v128.load(second + at))));
}
