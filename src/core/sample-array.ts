// Samples as a program hands them in.
import { InputError, typeNameOf } from './errors.js';
import type { SampleFormat } from './sample-format.js';

/** I, Q, I, Q, … A typed array says its own format. `Uint8Array`, `Buffer` and `ArrayBuffer` are bytes, as in a file. */
export type SampleArray =
  | Int8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | Uint8Array
  | DataView
  | ArrayBuffer;

/** By tag, since an array from another context, such as a test runner's, is no instance of our classes. */
const FORMAT_OF_TAG: Record<string, SampleFormat | undefined> = {
  Int8Array: 'ci8',
  Int16Array: 'ci16_le',
  Uint16Array: 'cu16_le',
  Int32Array: 'ci32_le',
  Uint32Array: 'cu32_le',
  Float32Array: 'cf32_le',
  Float64Array: 'cf64_le',
  Uint8Array: undefined,
  Uint8ClampedArray: undefined,
  DataView: undefined,
  ArrayBuffer: undefined,
};

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

export const isSampleArray = (value: unknown): value is SampleArray => Object.hasOwn(FORMAT_OF_TAG, tagOf(value));

/** Undefined for bytes. */
export const formatOfArray = (samples: unknown): SampleFormat | undefined => FORMAT_OF_TAG[tagOf(samples)];

/** The bytes of something that `giver` handed in as samples of `format`. They are still the giver's memory. */
export function checkedBytes(giver: string, samples: unknown, format: SampleFormat | undefined): Uint8Array {
  if (!isSampleArray(samples)) {
    const remedy = typeof samples === 'string' ? 'Read it with no encoding' : 'Give typed arrays or bytes';
    throw new InputError(`${giver} gave ${typeNameOf(samples)} as samples. ${remedy}.`);
  }
  const own = formatOfArray(samples);
  if (own && own.slice(1) !== format?.slice(1))
    throw new InputError(
      `${giver} gave ${tagOf(samples)}, which is ${own}, where the samples are ${format ?? 'bytes'}.`,
    );
  return ArrayBuffer.isView(samples)
    ? new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength)
    : new Uint8Array(samples);
}
