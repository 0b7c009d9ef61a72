/**
 * Complex samples as I, Q, I, Q, … in the narrowest array that holds them exactly. Integers stay integers
 * until a kernel needs them, which saves a copy at twice or four times the size.
 */
export type Iq = Int8Array | Int16Array | Float32Array;

/** The stored value that stands for 1. */
export function fullScale(iq: Iq): number {
  return iq instanceof Float32Array ? 1 : 2 ** (8 * iq.BYTES_PER_ELEMENT - 1);
}

/** A copy of the samples as floats, scaled so that full scale is 1. */
export function toFloatIq(iq: Iq): Float32Array {
  const floats = new Float32Array(iq);
  const scale = 1 / fullScale(iq);
  if (scale !== 1) for (let k = 0; k < floats.length; k++) floats[k] *= scale;
  return floats;
}

/** A zeroed array of the same type. */
export function iqLike(iq: Iq, samples: number): Iq {
  if (iq instanceof Float32Array) return new Float32Array(2 * samples);
  return iq instanceof Int16Array ? new Int16Array(2 * samples) : new Int8Array(2 * samples);
}

export function sliceIq(iq: Iq, firstSample: number, endSample: number): Iq {
  return iq.subarray(2 * firstSample, 2 * endSample);
}

/** The parts end to end; a single part is returned as it is. */
export function joinIq(parts: readonly Iq[]): Iq {
  if (parts.length === 1) return parts[0];
  const alike = parts.every((part) => part.constructor === parts[0].constructor) ? parts : parts.map(toFloatIq);
  const joined = iqLike(alike[0], alike.reduce((sum, part) => sum + part.length, 0) / 2);
  let offset = 0;
  for (const part of alike) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export const bytesOf = (array: ArrayBufferView): Buffer =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** As `to.set(from)`, which goes word by word where either is shared between threads. Filling with a pattern does not. */
export function copyBytes(from: ArrayBufferView, to: ArrayBufferView): void {
  if (from.byteLength > 0) bytesOf(to).fill(bytesOf(from), 0, from.byteLength);
}

export const isIq = (value: unknown): value is Iq =>
  value instanceof Int8Array || value instanceof Int16Array || value instanceof Float32Array;

export const powerAt = (iq: ArrayLike<number>, sample: number): number => iq[2 * sample] ** 2 + iq[2 * sample + 1] ** 2;

export const powersOf = (iq: Float32Array): Float64Array =>
  new Float64Array(iq.length / 2).map((_, k) => powerAt(iq, k));

export const energyOf = (values: Float32Array | Float64Array): number => {
  let energy = 0;
  for (const value of values) energy += value ** 2;
  return energy;
};

export const conjugated = (iq: Float32Array): Float32Array => iq.map((value, k) => (k % 2 ? -value : value));

/** A copy with so many samples of zero at each end. */
export function zeroPadded(iq: ArrayLike<number>, before: number, after = before): Float32Array {
  const padded = new Float32Array(iq.length + 2 * (before + after));
  padded.set(iq, 2 * before);
  return padded;
}
