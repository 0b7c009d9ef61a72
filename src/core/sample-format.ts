import { bytesOf, type Iq, iqLike } from './iq.js';

const COMPLEX_FORMATS = [
  'cf32_le',
  'cf32_be',
  'cf64_le',
  'cf64_be',
  'ci32_le',
  'ci32_be',
  'cu32_le',
  'cu32_be',
  'ci16_le',
  'ci16_be',
  'cu16_le',
  'cu16_be',
  'ci8',
  'cu8',
] as const;

type ComplexFormat = (typeof COMPLEX_FORMATS)[number];
type RealOf<Format> = Format extends `c${infer Rest}` ? `r${Rest}` : never;

export type SampleFormat = ComplexFormat | RealOf<ComplexFormat>;

/** The format of real samples that are each like this one's I. */
export const realFormatOf = (format: SampleFormat): SampleFormat => `r${format.slice(1)}` as SampleFormat;

/** SigMF's datatypes. */
export const SAMPLE_FORMATS: readonly [SampleFormat, ...SampleFormat[]] = [
  ...COMPLEX_FORMATS,
  ...COMPLEX_FORMATS.map(realFormatOf),
];

export const bitsOf = (format: SampleFormat): number => Number.parseInt(format.slice(2), 10);
export const isFloatFormat = (format: SampleFormat): boolean => format[1] === 'f';
export const isRealFormat = (format: SampleFormat): boolean => format[0] === 'r';
export const bytesPerSample = (format: SampleFormat): number => bitsOf(format) / (isRealFormat(format) ? 8 : 4);

export function swapBytes(bytes: Uint8Array, bits: number): void {
  const buffer = bytesOf(bytes);
  if (bits === 16) buffer.swap16();
  else if (bits === 32) buffer.swap32();
  else buffer.swap64();
}

/** The top bit of each value in 32 bits. Flipping it turns offset binary into two's complement, and back. */
export const signBitsOf = (bits: number): number =>
  (bits === 8 ? 0x80808080 : bits === 16 ? 0x80008000 : 0x80000000) | 0;

function flipSignBits(littleEndian: Uint8Array, bits: number): void {
  const isAligned = littleEndian.byteOffset % 4 === 0;
  const words = new Int32Array(
    littleEndian.buffer,
    isAligned ? littleEndian.byteOffset : 0,
    isAligned ? littleEndian.length >> 2 : 0,
  );
  const signBits = signBitsOf(bits);
  for (let k = 0; k < words.length; k++) words[k] ^= signBits;
  for (let k = words.byteLength + bits / 8 - 1; k < littleEndian.length; k += bits / 8) littleEndian[k] ^= 0x80;
}

function decodeValues(bytes: Uint8Array, format: SampleFormat): Iq {
  const bits = bitsOf(format);
  const isBigEndian = format.endsWith('_be');
  const isUnsigned = format[1] === 'u';
  const isAligned = bytes.byteOffset % (bits / 8) === 0;
  const native = isBigEndian || isUnsigned || !isAligned ? new Uint8Array(bytes) : bytes;
  if (isBigEndian) swapBytes(native, bits);
  if (isUnsigned) flipSignBits(native, bits);

  const view = [native.buffer, native.byteOffset, native.length / (bits / 8)] as const;
  if (bits === 8) return new Int8Array(...view);
  if (bits === 16) return new Int16Array(...view);
  if (bits === 64) return new Float32Array(new Float64Array(...view));
  if (isFloatFormat(format)) return new Float32Array(...view);
  return new Float32Array(new Int32Array(...view)).map((value) => value / 2 ** 31);
}

/** Reads whole samples, giving real ones a Q of 0. The result shares memory with `bytes` where they need no conversion. */
export function decodeIq(bytes: Uint8Array, format: SampleFormat): Iq {
  const values = decodeValues(bytes, format);
  if (!isRealFormat(format)) return values;
  const iq = iqLike(values, values.length);
  for (let k = 0; k < values.length; k++) iq[2 * k] = values[k];
  return iq;
}

/** Writes floats whose full scale is 1. Integer formats round and clip, as a converter does. Real ones keep only I. */
export function encodeIq(given: Float32Array, format: SampleFormat): Uint8Array {
  const iq = isRealFormat(format) ? given.filter((_, k) => k % 2 === 0) : given;
  const bits = bitsOf(format);
  let values: ArrayBufferView;
  if (isFloatFormat(format)) {
    values = bits === 64 ? new Float64Array(iq) : iq.slice();
  } else {
    const integers = new (bits === 8 ? Int8Array : bits === 16 ? Int16Array : Int32Array)(iq.length);
    const scale = 2 ** (bits - 1);
    for (let k = 0; k < iq.length; k++) integers[k] = Math.max(-scale, Math.min(scale - 1, Math.round(iq[k] * scale)));
    values = integers;
  }
  const bytes = bytesOf(values);
  if (format[1] === 'u') flipSignBits(bytes, bits);
  if (format.endsWith('_be')) swapBytes(bytes, bits);
  return bytes;
}

export function interleaveChannels(channels: readonly Float32Array[]): Float32Array {
  if (channels.length === 1) return channels[0];
  const all = new Float32Array(channels.length * channels[0].length);
  channels.forEach((own, channel) => {
    for (let from = 0, to = 2 * channel; from < own.length; from += 2, to += 2 * channels.length) {
      all[to] = own[from];
      all[to + 1] = own[from + 1];
    }
  });
  return all;
}
