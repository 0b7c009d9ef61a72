import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { conventional, hattori, toFloatIq, vaisala } from '../../src/index.js';
import { noDetector } from '../../src/interference/detector.js';
import { countClipped } from '../../src/kernels/clipping.js';
import { Engine } from '../../src/kernels/wasm.js';
import { anyGates } from '../support/arbitrary.js';
import * as oracle from '../support/oracles.js';
import { cleanDwell, processor, rayOf } from '../support/processor.js';
import { aliased, dwellOf, dwellOfIq, interleave, mean, NYQUIST_MPS, seriesOf } from '../support/signals.js';

const anyDb = fc.integer({ min: 3, max: 15 });
const anyFactor = fc.option(
  fc.integer({ min: 0, max: 10 }).map((tenths) => tenths / 10),
  { nil: undefined },
);

function expectSameCleaning(gates, detector, scalar) {
  const cleaned = cleanDwell(dwellOf(gates), detector);
  gates.forEach((x, gate) => {
    const { y, flags } = scalar(x);
    expect(flags.map((_, hit) => cleaned.flags[hit * gates.length + gate])).toEqual(flags);
    const errors = seriesOf(cleaned, gate).map(
      ([i, q], hit) => Math.hypot(i - y[hit][0], q - y[hit][1]) / oracle.abs(y[hit]),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });
}

function expectSameMoments(ray, gate, expected) {
  expect(ray.powerDb[gate]).toBeCloseTo(expected.powerDb, 3);
  expect(aliased(ray.velocityMps[gate] - expected.velocityMps)).toBeCloseTo(0, 3);
  expect(ray.sqi[gate]).toBeCloseTo(expected.sqi, 4);
  expect(ray.widthMps[gate] ** 2).toBeCloseTo(expected.widthMps ** 2, 1);
  if (Number.isNaN(expected.snrDb)) expect(ray.snrDb[gate]).toBeNaN();
  else expect(ray.snrDb[gate]).toBeCloseTo(expected.snrDb, 2);
}

describe('each kernel agrees with its scalar form', () => {
  test.each([Int8Array, Int16Array, Float32Array])('decode %o', (Type) => {
    const top = Type === Int8Array ? 127 : 32_767;
    const anyRows = fc
      .integer({ min: 1, max: 3001 })
      .chain((gates) => fc.tuple(fc.constant(gates), fc.integer({ min: 3, max: 9 }), fc.nat()));
    fc.assert(
      fc.property(anyRows, ([gates, hits, seed]) => {
        const iq = Type.from({ length: 2 * gates * hits }, (_, k) => ((seed + k * 7919) % (2 * top + 2)) - top - 1);
        const {
          channels: [{ i, q }],
          stride,
          scale,
        } = processor.load(dwellOfIq(iq, hits));
        const expected = toFloatIq(iq);
        const planeValue = (k) => scale * (k % 2 ? q : i)[Math.floor(k / 2 / gates) * stride + ((k >> 1) % gates)];
        expect(expected.every((value, k) => value === planeValue(k))).toBe(true);
      }),
      { numRuns: 20 },
    );
  });

  test.each([
    [Int8Array, -128, 127],
    [Int16Array, -32_768, 32_767],
    [Float32Array, -1, 1 - 2 ** -23],
  ])('clipping %o', (Type, lowest, highest) => {
    const anyValue = fc.constantFrom(lowest, highest, 0, lowest * 0.99, highest * 0.99);
    fc.assert(
      fc.property(fc.array(fc.tuple(anyValue, anyValue), { maxLength: 99 }), (samples) => {
        const clipped = samples.filter((sample) => sample.includes(lowest) || sample.includes(highest));
        expect(countClipped(new Engine(), Type.from(samples.flat()))).toBe(clipped.length);
      }),
    );
  });

  test('conventional', () => {
    fc.assert(
      fc.property(anyGates(), fc.record({ thr1Db: anyDb, thr2Db: anyDb }), (gates, options) =>
        expectSameCleaning(gates, conventional(options), (x) => oracle.conventional(x, options)),
      ),
    );
  });

  test('hattori', () => {
    const anyOptions = fc.record({
      thr1Db: anyDb,
      thr2Db: anyDb,
      thr3Db: anyDb,
      thr4Db: anyDb,
      alpha: anyFactor,
      beta: anyFactor,
    });
    fc.assert(
      fc.property(anyGates(), anyOptions, (gates, options) =>
        expectSameCleaning(gates, hattori(options), (x) => oracle.hattori(x, options)),
      ),
    );
  });

  test.each([1, 2, 3])('vaisala %i', (algorithm) => {
    const withoutFloor = (detector) => ({
      ...detector,
      clean: (block) => detector.clean({ ...block, noisePower: () => Number.NaN }),
    });
    fc.assert(
      fc.property(anyGates(), fc.record({ c1Db: anyDb, c2Db: anyDb }), (gates, options) =>
        expectSameCleaning(gates, withoutFloor(vaisala(algorithm, options)), (x) =>
          oracle.vaisala(x, algorithm, options),
        ),
      ),
    );
  });

  test('lag sums and moments', () => {
    fc.assert(
      fc.property(anyGates(), fc.integer({ min: -130, max: 10 }), (gates, noiseDb) => {
        const ray = rayOf(dwellOf(gates, { noiseDb: [noiseDb] }));
        for (const [gate, x] of gates.entries())
          expectSameMoments(ray, gate, oracle.moments(x, NYQUIST_MPS, 10 ** (noiseDb / 10)));
      }),
    );
  });

  test('weighted lag sums, and the count of flags', () => {
    fc.assert(
      fc.property(anyGates(16), (gates) => {
        const plain = cleanDwell(dwellOf(gates, { noiseDb: [-80] }), noDetector());
        const weights = Float32Array.from(plain.flags, (_, k) => 0.3 + ((k * 0.618) % 0.7));
        const flags = plain.flags.map((_, k) => Number(weights[k] < 0.5));
        const ray = rayOf({ ...plain, flags, weights });
        gates.forEach((x, gate) => {
          const own = x.map((_, hit) => weights[hit * gates.length + gate]);
          expectSameMoments(ray, gate, oracle.moments(x, NYQUIST_MPS, 1e-8, own));
          expect(ray.flaggedHits[gate]).toBe(own.filter((weight) => weight < 0.5).length);
        });
      }),
    );
  });

  test('lags over the same pairs, in the gates that have a weight under 1', () => {
    fc.assert(
      fc.property(anyGates(16), (gates) => {
        const plain = cleanDwell(dwellOf(gates, { noiseDb: [-80] }), noDetector());
        const weightOf = (hit, gate) => (gate % 3 === 1 ? 1 : [1, 0, 1, 0.4, 1, 1, 1][(hit + gate) % 7]);
        const weights = Float32Array.from(plain.flags, (_, k) =>
          weightOf(Math.floor(k / gates.length), k % gates.length),
        );
        const ray = rayOf({ ...plain, weights, isAssessed: true });
        gates.forEach((x, gate) => {
          const own = x.map((_, hit) => weightOf(hit, gate));
          expectSameMoments(ray, gate, oracle.moments(x, NYQUIST_MPS, 1e-8, own, oracle.samePairLag));
        });
      }),
    );
  });

  test('the hybrid width, with and without an SNR', () => {
    fc.assert(
      fc.property(anyGates(59), fc.integer({ min: -130, max: 10 }), (longGates, noiseDb) => {
        const gates = longGates.map((x) => x.slice(0, 59));
        const { widthMps } = rayOf(dwellOf(gates, { noiseDb: [noiseDb] }), { width: 'hybrid' });
        const noise = 10 ** (noiseDb / 10);
        gates.forEach((x, gate) => {
          const [r0, ...later] = [0, 1, 2, 3].map((k) => oracle.abs(oracle.lag(x, k)));
          const width = oracle.hybridWidth([r0 >= 1.01 * noise ? r0 - noise : Number.NaN, ...later], 0.176, 0.074);
          expect(widthMps[gate] ** 2).toBeCloseTo((NYQUIST_MPS * Math.min(1, width)) ** 2, 1);
        });
      }),
    );
  });

  test('removing the mean', () => {
    fc.assert(
      fc.property(anyGates(4), (gates) => {
        const ray = rayOf(dwellOfIq(interleave(gates), gates[0].length, { noiseDb: [100] }), { clutter: 'mean' });
        gates.forEach((x, gate) => {
          const centre = [0, 1].map((part) => mean(x.map((sample) => sample[part])));
          expectSameMoments(
            ray,
            gate,
            oracle.moments(
              x.map(([i, q]) => [i - centre[0], q - centre[1]]),
              NYQUIST_MPS,
              1e10,
            ),
          );
        });
      }),
    );
  });
});
