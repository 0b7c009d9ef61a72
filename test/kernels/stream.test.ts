import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IqSupply } from '../../src/core/iq-supply.js';
import { reachesLimits } from '../../src/kernels/clipping.js';
import { Fir } from '../../src/kernels/fir.js';
import { copyAsFloats, copyTurned, decodeStream, limitTo, mixIntoQ, splitChannels } from '../../src/kernels/stream.js';
import { Engine } from '../../src/kernels/wasm.js';
import { Workspace } from '../../src/kernels/workspace.js';

const engine = new Engine();
/** The longest spans several staged pieces. */
const LENGTHS = [0, 4, 28, 70_004];
const valuesOf = (Type, length) => new Type(length).map((_, k) => ((k * 7919) % 251) - 125);

test.each([
  [Int8Array, 128],
  [Int16Array, 32_768],
  [Float32Array, 1],
])('%o is widened and split as a plain loop would', (Type, fullScale) => {
  for (const iq of LENGTHS.map((length) => valuesOf(Type, length))) {
    const floats = new Float32Array(iq.length + 1).fill(9);
    copyAsFloats(engine, iq, floats);
    expect(floats.every((value, k) => value === (k < iq.length ? iq[k] / fullScale : 9))).toBe(true);
    const channels = [0, 1].map((channel) => iq.filter((_, k) => (k >> 1) % 2 === channel).join());
    expect(splitChannels(engine, iq, 2).map((own) => own.join())).toEqual(channels);
  }
});

test.each([
  ['cu8', 1, (view, at) => view.getUint8(at) - 128],
  ['cu16_le', 2, (view, at) => view.getUint16(at, true) - 32_768],
  ['ci32_le', 4, (view, at) => Math.fround(view.getInt32(at, true) / 2 ** 31)],
  ['cu32_le', 4, (view, at) => Math.fround(view.getUint32(at, true) / 2 ** 31 - 1)],
])('%s is decoded from any place in memory', (format, size, valueAt) => {
  for (const length of LENGTHS) {
    const bytes = valuesOf(Uint8Array, size * length + 1).subarray(1);
    const iq = decodeStream(engine, bytes, format, new IqSupply());
    const view = new DataView(bytes.buffer, 1);
    expect([iq.length, iq.every((value, k) => value === valueAt(view, size * k))]).toEqual([length, true]);
  }
});

test('each value is held to its own limit', () => {
  const [values, limits] = [valuesOf(Float32Array, 70_003), valuesOf(Float32Array, 70_003).reverse()];
  const expected = values.map((value, k) => Math.min(value, limits[k]));
  limitTo(engine, values, limits);
  expect(values.join()).toBe(expected.join());
});

test('mixing into Q leaves I alone', () => {
  const [given, iq] = [valuesOf(Float32Array, 70_004), valuesOf(Float32Array, 70_004)];
  mixIntoQ(engine, iq, 2, 0.5);
  expect(iq.every((value, k) => value === (k % 2 ? 2 * given[k] - 0.5 * given[k - 1] : given[k]))).toBe(true);
});

test('a quarter turn back gives Q and −I, less their offsets', () => {
  const iq = valuesOf(Float32Array, 70_004);
  const out = new Float32Array(iq.length);
  copyTurned(engine, iq, { i: 3, q: -5 }, { cos: 0, sin: 1 }, out);
  expect(out.every((value, k) => value === (k % 2 ? 3 - iq[k - 1] : iq[k + 1] + 5))).toBe(true);
});

test.each([
  [0.5, true],
  [-1, true],
  [0.49, false],
])('whether a last value of %s reaches the limits', (last, expected) => {
  expect(reachesLimits(engine, new Float32Array(70_002).fill(last, -1), -1, 0.5)).toBe(expected);
});

test('real taps give the direct sums, at any step and length', () => {
  const anyTaps = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 21 });
  const fir = new Fir();
  fc.assert(
    fc.property(
      anyTaps,
      fc.integer({ min: 1, max: 9 }),
      fc.nat(90),
      fc.constantFrom(Int8Array, Int16Array, Float32Array),
      (taps, step, samples, Type) => {
        const iq = valuesOf(Type, 2 * samples);
        const expected = [];
        for (let first = 0; first + taps.length <= samples; first += step)
          for (const part of [0, 1])
            expected.push(taps.reduce((sum, tap, k) => sum + tap * iq[2 * (first + k) + part], 0));
        expect([...fir.setTaps(Float32Array.from(taps.flatMap((tap) => [tap, 0]))).lend(iq, step)]).toEqual(expected);
      },
    ),
  );
});

test.each([1, 5, 22, 41])(
  'weights are spread over a pulse of %i samples as the sixth power of their mean',
  (samples) => {
    const workspace = new Workspace(new Engine(), { hits: 3, gates: 41, channelCount: 1, intervalRatio: 1 });
    const [{ weights }] = workspace.channels;
    const given = weights.map((_, k) => (k < workspace.stride || k % 7 ? 1 : (k % 3) / 3));
    weights.set(given);
    workspace.kernels.spreadWeights(weights.byteOffset, samples);
    for (const [at, weight] of weights.entries()) {
      const mean = given.subarray(at, at + samples).reduce((sum, value) => sum + value) / samples;
      expect(weight).toBeCloseTo(at % workspace.stride <= 41 - samples ? mean ** 6 : given[at], 5);
    }
  },
);
