// The steps of assembly/stream.ts, for samples in ordinary arrays.

import { type Arrays, typeOf } from '../core/arena.js';
import { bytesOf, fullScale, type Iq } from '../core/iq.js';
import { IqSupply } from '../core/iq-supply.js';
import { bitsOf, bytesPerSample, decodeIq, type SampleFormat, signBitsOf } from '../core/sample-format.js';
import { type Address, type Engine, engineHolding, INLET_BYTES, STAGING, STAGING_PIECE_BYTES } from './wasm.js';

/** Results go here, after the piece that they come from. */
const RESULT = 2 * STAGING_PIECE_BYTES;

/** Half of the inlet, and a cache line for the vector that may overhang it. */
const CHANNEL_ROOM_BYTES = INLET_BYTES / 2 + 64;

/** Puts each piece of `iq` at `STAGING` in turn. `visit` gets its place in `iq` and its length, in bytes. */
export function forEachStaged(
  { staging }: Engine,
  iq: Iq | Uint8Array,
  visit: (start: number, bytes: number) => void,
): void {
  const bytes = bytesOf(iq);
  for (let start = 0; start < bytes.length; start += STAGING_PIECE_BYTES) {
    const piece = bytes.subarray(start, start + STAGING_PIECE_BYTES);
    staging.set(piece);
    visit(start, piece.length);
  }
}

/** The formats that receivers send and no array holds as they are, each with the kind of array that it becomes. */
const CONVERTED: Partial<Record<SampleFormat, Iq>> = {
  cu8: new Int8Array(),
  cu16_le: new Int16Array(),
  ci32_le: new Float32Array(),
  cu32_le: new Float32Array(),
};

/** As `decodeIq`, and several times faster where that would go value by value. */
export function decodeStream(engine: Engine, bytes: Uint8Array, format: SampleFormat, supply: IqSupply): Iq {
  const kind = CONVERTED[format];
  if (!kind) return decodeIq(bytes, format);
  const iq = supply.take(0, kind, bytes.length / bytesPerSample(format));
  forEachStaged(engine, bytes, (start, length) => {
    if (format[1] === 'u') engine.kernels.flipBits(STAGING, length, signBitsOf(bitsOf(format)));
    if (bitsOf(format) === 32) engine.kernels.widenInt32(STAGING, length / 4, STAGING, 2 ** -31);
    bytesOf(iq).set(engine.staging.subarray(0, length), start);
  });
  return iq;
}

/** Makes each Q a·Q − b·I, in place. */
export function mixIntoQ(engine: Engine, iq: Float32Array, a: number, b: number): void {
  forEachStaged(engine, iq, (start, bytes) => {
    engine.kernels.mixIntoQ(STAGING, bytes, a, b);
    bytesOf(iq).set(engine.staging.subarray(0, bytes), start);
  });
}

/** May change so many floating-point samples at `address`, the first of which has this number. */
type Amend = (address: Address, firstSample: number, samples: number) => void;

/** Copies samples to the start of `floats`, with full scale 1. */
export function copyAsFloats(engine: Engine, iq: Iq, floats: Float32Array, amend?: Amend): void {
  const isFloat = iq instanceof Float32Array;
  if (isFloat && !amend) {
    floats.set(iq);
    return;
  }
  const widen = iq instanceof Int8Array ? engine.kernels.widenInt8 : engine.kernels.widenInt16;
  const address = isFloat ? STAGING : STAGING + RESULT;
  forEachStaged(engine, iq, (start, bytes) => {
    const first = start / iq.BYTES_PER_ELEMENT;
    const values = bytes / iq.BYTES_PER_ELEMENT;
    if (!isFloat) widen(STAGING, values, address, 1 / fullScale(iq));
    amend?.(address, first / 2, values / 2);
    floats.set(new Float32Array(engine.staging.buffer, address, values), first);
  });
}

/** A copy of the samples as floats, with full scale 1. */
export function floatsOf(engine: Engine, iq: Iq, arrays: Arrays, amend?: Amend): Float32Array {
  const floats = arrays.take(Float32Array, iq.length);
  copyAsFloats(engine, iq, floats, amend);
  return floats;
}

/** Lowers each of `values` to the one at its place in `limits`. */
export function limitTo(engine: Engine, values: Float32Array, limits: Float32Array): void {
  forEachStaged(engine, values, (start, bytes) => {
    engine.staging.set(bytesOf(limits).subarray(start, start + bytes), RESULT);
    engine.kernels.limitTo(STAGING, bytes, STAGING + RESULT);
    bytesOf(values).set(engine.staging.subarray(0, bytes), start);
  });
}

/** Copies samples to the start of `out`, less an offset and turned back by a phase. */
export function copyTurned(
  engine: Engine,
  iq: Float32Array,
  { i, q }: { readonly i: number; readonly q: number },
  { cos, sin }: { readonly cos: number; readonly sin: number },
  out: Float32Array,
): void {
  forEachStaged(engine, iq, (start, bytes) => {
    engine.kernels.turnSamples(STAGING, bytes, i, q, cos, sin);
    out.set(new Float32Array(engine.staging.buffer, STAGING, bytes / 4), start / 4);
  });
}

/** Each channel goes to the room after the inlet, and lasts as long as the samples that it came from. */
function splitInInlet({ kernels, inlet }: Engine, iq: Iq): Iq[] {
  const places = [0, 1].map((channel) => inlet.byteOffset + INLET_BYTES + CHANNEL_ROOM_BYTES * channel);
  kernels.splitPairs(iq.byteOffset, iq.byteLength, 2 * iq.BYTES_PER_ELEMENT, places[0], places[1]);
  return places.map((place) => new (typeOf(iq))(iq.buffer as ArrayBuffer, place, iq.length / 2));
}

/** Separates one or two channels that alternate sample by sample. */
export function splitChannels(engine: Engine, iq: Iq, channelCount: number, supply = new IqSupply()): Iq[] {
  if (channelCount === 1) return [iq];
  const holder = supply.isReused && engineHolding(iq);
  if (holder) return splitInInlet(holder, iq);
  const channels = [0, 1].map((channel) => supply.take(channel, iq, iq.length / 4));
  const places = [RESULT, RESULT + STAGING_PIECE_BYTES];
  forEachStaged(engine, iq, (start, bytes) => {
    engine.kernels.splitPairs(STAGING, bytes, 2 * iq.BYTES_PER_ELEMENT, STAGING + places[0], STAGING + places[1]);
    for (const [channel, at] of places.entries())
      bytesOf(channels[channel]).set(engine.staging.subarray(at, at + bytes / 2), start / 2);
  });
  return channels;
}
