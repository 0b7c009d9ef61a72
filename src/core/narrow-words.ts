// Converters that are narrower than the word that holds their samples.
import { mean } from 'd3-array';
import { fullScale } from './iq.js';
import { bitsOf, bytesPerSample, decodeIq, isFloatFormat, type SampleFormat, swapBytes } from './sample-format.js';

/** The words of `bytes`, unsigned, whatever their format's sign. */
function wordsOf(bytes: Uint8Array, format: SampleFormat) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = bitsOf(format) / 8;
  const isLittle = !format.endsWith('_be');
  return {
    count: Math.floor(bytes.length / size),
    get: (k: number): number =>
      size === 1 ? bytes[k] : size === 2 ? view.getUint16(2 * k, isLittle) : view.getUint32(4 * k, isLittle),
    set: (k: number, word: number): void =>
      size === 1
        ? view.setUint8(k, word)
        : size === 2
          ? view.setUint16(2 * k, word, isLittle)
          : view.setUint32(4 * k, word, isLittle),
  };
}

/**
 * Moves each value to the top of its word, in place, so that full scale is the format's. That also extends a sign
 * that was left out. The highest code gets ones below it, to lie at the format's end and count as clipped.
 * Returns false at a word that does not fit in `bits`.
 */
export function fillWords(bytes: Uint8Array, format: SampleFormat, bits: number, isLeft: boolean): boolean {
  const { count, get, set } = wordsOf(bytes, format);
  const spare = bitsOf(format) - bits;
  const [mask, below] = [2 ** bits - 1, 2 ** spare - 1];
  const isSigned = format[1] === 'i';
  const highest = isSigned ? mask >>> 1 : mask;
  for (let k = 0; k < count; k++) {
    const word = get(k);
    const code = isLeft ? word >>> spare : word & mask;
    const above = isLeft ? 0 : word >>> bits;
    if (above !== 0 && !(isSigned && above === below && code > highest)) return false;
    set(k, (code << spare) | (code === highest ? below : 0));
  }
  return true;
}

/** Whether most of the first words use the bits under their top `bits`, as they would if they were right-justified. */
export function hasBitsBelow(bytes: Uint8Array, format: SampleFormat, bits: number): boolean {
  const { count, get } = wordsOf(bytes.subarray(0, 1024), format);
  const below = 2 ** (bitsOf(format) - bits) - 1;
  // All ones are what `fillWords` leaves under a clipped value.
  const used = Array.from({ length: count }, (_, k) => get(k) & below).filter((low) => low > 0 && low < below);
  return count >= 32 && used.length > count / 2;
}

/** Fewer values than this show nothing, and more add nothing. */
export const [FEWEST_VALUES, MOST_VALUES] = [1024, 65_536];
const USUAL_WIDTHS = [8, 10, 12, 14, 16, 18, 24];

/** The values of the words, with the format's sign. */
function integersOf(bytes: Uint8Array, format: SampleFormat) {
  const size = bitsOf(format) / 8;
  const words = new Uint8Array(bytes.subarray(0, bytes.length - (bytes.length % size)));
  if (format.endsWith('_be')) swapBytes(words, bitsOf(format));
  const kinds = format[1] === 'i' ? [Int8Array, Int16Array, Int32Array] : [Uint8Array, Uint16Array, Uint32Array];
  return new kinds[Math.log2(size)](words.buffer);
}

/** What integer samples suggest about their converter, in words, if it is not as wide as their format. */
export function narrownessOf(bytes: Uint8Array, format: SampleFormat): string | undefined {
  if (isFloatFormat(format)) return undefined;
  const width = bitsOf(format);
  const values = integersOf(bytes, format).sort();
  const count = values.length;
  const [least, most] = [values[0], values[count - 1]];
  if (count < FEWEST_VALUES || least === most) return undefined;
  const isPiledAt = (low: number, high: number): boolean =>
    values[2] === low && least === low && values[count - 3] === high && most === high;
  const unsigned = format.replace('i', 'u');
  for (const bits of USUAL_WIDTHS.filter((usual) => usual < width)) {
    const [half, step] = [2 ** (bits - 1), 2 ** (width - bits)];
    if (isPiledAt(-half, half - 1))
      return `They stop at the limits of ${bits} bits, so they are clipped. Pass --bits ${bits}`;
    if (isPiledAt(-half * step, (half - 1) * step) && values.every((value) => value % step === 0))
      return `They stop at the limits of ${bits} bits at the top of the word. Pass --bits ${bits} --justify left`;
    if (least >= 0 && most < 2 * half && most >= half && (mean(values) ?? 0) > half / 2) {
      const [offset, bare] = [
        `--format ${unsigned} --bits ${bits}`,
        `--format ${format.replace('u', 'i')} --bits ${bits}`,
      ];
      return `They all lie from 0 to ${2 * half - 1}. For offset binary pass ${offset}, and for a sign that is not extended, ${bare}`;
    }
  }
  return undefined;
}

/** Offset binary read as signed, or the other way round, puts a quiet signal at both ends of the range. */
export function isSignMisread(bytes: Uint8Array, format: SampleFormat): boolean {
  const iq = decodeIq(bytes.subarray(0, bytes.length - (bytes.length % bytesPerSample(format))), format);
  const limit = 0.75 * fullScale(iq);
  let [low, high] = [0, 0];
  for (let k = 0; k < iq.length; k++) {
    if (iq[k] < -limit) low += 1 / iq.length;
    else if (iq[k] > limit) high += 1 / iq.length;
  }
  return low + high > 0.8 && Math.min(low, high) > 0.05;
}
