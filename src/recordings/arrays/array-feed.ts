// An array from NumPy, MATLAB or HDF5, as pulse after pulse.
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { counted } from '../../core/quantity.js';
import {
  bytesPerSample,
  isRealFormat,
  realFormatOf,
  SAMPLE_FORMATS,
  type SampleFormat,
} from '../../core/sample-format.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import { withWarning } from '../feed-items.js';
import type { OpenRequest } from '../format.js';

export interface StoredArray {
  readonly name: string;
  readonly description: string;
  /** In the order of storage: the last axis runs fastest. */
  readonly shape: readonly number[];
  /** Of a complex element, or of two real ones. */
  readonly format: SampleFormat;
  readonly isComplex: boolean;
  pieces(): AsyncIterable<Uint8Array>;
  close(): void;
}

/** The format whose I and Q are each a float, a signed or an unsigned integer of so many bytes. */
export const formatOfParts = (kind: string, bytes: number, isBigEndian = false): SampleFormat | undefined =>
  SAMPLE_FORMATS.find((format) => format === `c${kind}${8 * bytes}${bytes === 1 ? '' : isBigEndian ? '_be' : '_le'}`);

/** The lengths of the axes that count complex samples. */
function axesOf({ name, shape, isComplex, format }: StoredArray, { realPairs }: OpenRequest): number[] {
  const axes = shape.filter((length) => length !== 1);
  if (!shape.every((length) => Number.isSafeInteger(length) && length > 0)) throw new InputError(`${name} is empty.`);
  if (!isComplex && !isRealFormat(format)) {
    const last = axes.pop() ?? 1;
    const isPaired = last === 2 || (axes.length === 0 && last % 2 === 0);
    if (!(isPaired && realPairs)) {
      const remedy = isPaired
        ? 'If they are I, Q, I, Q, …, pass --real-pairs'
        : 'Save I + jQ as one complex array, since --real-pairs needs each I stored next to its Q';
      throw new InputError(`${name} holds real values, and velocity needs I/Q. ${remedy}. For an IF, pass --if.`);
    }
    if (last > 2) axes.push(last / 2);
  }
  if (axes.length > 2) throw new InputError(`${name} has ${axes.length} axes. Save one channel, as pulses and gates.`);
  return axes;
}

async function* transposed(array: StoredArray, gates: number, pulses: number): AsyncGenerator<Uint8Array> {
  const size = bytesPerSample(array.format);
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of array.pieces()) {
    pieces.push(piece);
    length += piece.length;
  }
  if (length < gates * pulses * size)
    throw new InputError(`${array.name} is truncated. It is stored gate after gate, so no pulse in it is whole.`);
  const all = Buffer.concat(pieces.splice(0));
  const step = Math.ceil(2 ** 18 / (gates * size));
  for (let first = 0; first < pulses; first += step) {
    const count = Math.min(step, pulses - first);
    const bytes = new Uint8Array(count * gates * size);
    for (let gate = 0; gate < gates; gate++)
      for (let pulse = 0, from = (gate * pulses + first) * size; pulse < count; pulse++)
        for (let to = (pulse * gates + gate) * size, k = 0; k < size; k++) bytes[to + k] = all[from++];
    yield bytes;
  }
}

/** Programs differ in which axis is the gates, and a wrong guess would give numbers. So `gates` must say. */
export function arrayFeed(stored: StoredArray, request: OpenRequest): Feed {
  const isIf = !stored.isComplex && !request.realPairs && request.given?.ifHz !== undefined;
  const array = isIf ? { ...stored, format: realFormatOf(stored.format) } : stored;
  const { name, description, format } = array;
  const axes = axesOf(array, request);
  const gates = request.given?.gates;
  const sampleBytes = axes.reduce((product, length) => product * length, bytesPerSample(format));
  const [slow, fast] = axes;
  const hint = fast ? `Its axes have ${slow} and ${fast} samples.` : undefined;
  if (fast && gates !== undefined && !axes.includes(gates))
    throw new InputError(`${name} has no axis of ${counted(gates, 'gate')}. ${hint} Give one of those as --gates.`);
  const isTransposed = fast !== undefined && gates !== undefined && gates !== fast;
  if (isTransposed && sampleBytes > LIMITS.transposedBytes)
    throw new InputError(
      `${name} is stored gate after gate, and is over ${LIMITS.transposedBytes} bytes. Save it transposed.`,
    );

  async function* items(): AsyncGenerator<FeedItem> {
    let missing = sampleBytes;
    for await (const bytes of isTransposed ? transposed(array, slow, fast) : array.pieces()) {
      missing -= bytes.length;
      yield { kind: 'bytes', bytes };
    }
    if (missing > 0) yield warning(`${name} is truncated: ${counted(missing, 'byte')} of its samples are missing.`);
  }
  const doubt =
    fast && slow === fast
      ? `${name} is square. Its gates are taken to be the axis that is stored together.`
      : undefined;
  return {
    name,
    description,
    fixed: { format, channels: fast ? 1 : undefined },
    stated: {},
    hints: { gates: hint },
    sampleBytes,
    // Pieces are kept while the axes are exchanged.
    ...(isTransposed && { reuseMemory: undefined }),
    items: withWarning(doubt, items()),
    close: async () => array.close(),
  };
}
