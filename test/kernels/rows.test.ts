import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/core/limits.js';
import { QUALITY } from '../../src/core/quality.js';
import { blankMarked, blankUnder, countMarked, sumCounts, withTerms } from '../../src/kernels/rows.js';
import { Engine, STAGING } from '../../src/kernels/wasm.js';
import { placeInTrips } from '../../src/moments/modes/batch.js';
import { Random } from '../../src/simulate/random.js';
import { abs, arg, lag } from '../support/oracles.js';
import { cleanDwell, rayOf } from '../support/processor.js';
import { noiseLevel, tripVerdicts } from '../support/row-oracles.js';
import { aliased, dwellOf, dwellOfIq, interleave, NYQUIST_MPS, polar, times } from '../support/signals.js';

const engine = new Engine();

function noisyGate(random, hits, noise, amplitude, step = 1) {
  return times(hits, (n) => {
    const sample = Float32Array.from(polar(amplitude, step * n));
    random.addNoise(sample, 0, noise);
    return [...sample];
  });
}

describe.each([LIMITS.gates, 37, 16, 1])('a row of %i gates', (gates) => {
  const values = () => new Float32Array(gates).map((_, gate) => (gate * 7) % 11);
  const quality = new Uint8Array(gates).map((_, gate) => (gate * 5 + 2) % 13);
  const isAs = (row, expectedAt) =>
    expect(row.findIndex((value, gate) => !Object.is(value, expectedAt(gate)))).toBe(-1);

  test('is summed, counted and added to', () => {
    const row = values();
    expect(sumCounts(engine, row)).toBe(row.reduce((sum, value) => sum + value));
    expect(countMarked(engine, quality, 6)).toBe(quality.filter((bits) => bits & 6).length);
    isAs(withTerms(engine, row, 0.5, row.toReversed()), (gate) => row[gate] + 0.5 + row[gates - 1 - gate]);
  });

  test('is blanked by its quality, or under thresholds', () => {
    const [row, marked, weak] = times(3, values);
    blankMarked(engine, [marked], quality, 6);
    isAs(marked, (gate) => (quality[gate] & 6 ? Number.NaN : row[gate]));
    // No float lies between 3 and this threshold.
    blankUnder(
      engine,
      [weak],
      [
        { values: row, least: 3 + 1e-12 },
        { values: marked, least: 0 },
      ],
    );
    isAs(weak, (gate) => (row[gate] > 3 ? marked[gate] : Number.NaN));
  });

  test('has its bits set and spread, and the bytes after it left alone', () => {
    const { staging, kernels } = engine;
    const bytes = staging.subarray(0, gates + 20);
    for (const reach of [1, 2, 7, 40]) {
      const sparse = quality.map((bits, gate) => (gate % 23 === 9 ? bits : 0));
      bytes.fill(15).set(sparse);
      kernels.spreadBits(STAGING, gates, reach, 6);
      kernels.markAll(STAGING, gates, 32);
      const spreadTo = (gate) =>
        sparse.subarray(gate, gate + reach).reduce((all, bits) => all | (bits & 6), sparse[gate]);
      isAs(bytes, (gate) => (gate < gates ? spreadTo(gate) | 32 : 15));
    }
  });
});

test('the noise estimate agrees with its scalar form', () => {
  const found = [];
  fc.assert(
    fc.property(fc.integer(), fc.constantFrom(5, 41, 257, 700), fc.constantFrom(8, 16, 33), (seed, count, hits) => {
      const random = new Random(seed);
      const gates = times(count, (gate) =>
        gate % 17 === 3
          ? times(hits, () => [0, 0])
          : noisyGate(random, hits, gate % 4 ? 1e-4 : 5e-4, gate % 3 ? 0 : 0.03),
      );
      const expected = noiseLevel(
        gates.map((x) => [lag(x, 0)[0], ...lag(x, 1)]),
        hits,
      );
      const { noiseDb } = rayOf(dwellOf(gates));
      if (Number.isNaN(expected)) expect(noiseDb).toBeNaN();
      else expect(noiseDb).toBeCloseTo(10 * Math.log10(expected), 4);
      found.push(Number.isNaN(expected));
    }),
    { numRuns: 30 },
  );
  expect(new Set(found).size).toBe(2);
});

test('a gate with no adjacent hits takes its velocity from R3 and R2', () => {
  const random = new Random(3);
  const gates = times(7, (gate) => noisyGate(random, 30, 0.01, 1, gate - 3));
  const weights = times(7, (gate) => times(30, (hit) => (gate === 4 ? 1 : [1, 0, 1, 0, 0][hit % 5])));
  const dwell = { ...dwellOf(gates), weights: interleave(weights), flags: new Uint8Array(210), isAssessed: true };
  const { velocityMps, sqi } = rayOf(dwell);
  gates.forEach((x, gate) => {
    const [r0, r1, r2, r3] = times(4, (k) => lag(x, k, weights[gate]));
    const radians = gate === 4 ? arg(r1) : arg(r3) - arg(r2);
    expect(aliased(velocityMps[gate] + (NYQUIST_MPS / Math.PI) * radians)).toBeCloseTo(0, 3);
    if (gate !== 4) expect(sqi[gate]).toBeCloseTo(Math.min(1, abs(r2) / r0[0]) ** 0.25, 2);
  });
});

test("batch mode's trips agree with their scalar form", () => {
  const seen = new Set();
  fc.assert(
    fc.property(
      fc.integer(),
      fc.integer({ min: 9, max: 90 }),
      fc.constantFrom(-60, Number.NaN),
      (seed, gates, noiseDb) => {
        const random = new Random(seed);
        // The short block has 9 gates, and folds after 10.
        const rayWith = (count, first) => ({
          rangeMetres: Float64Array.from(times(count, (gate) => 100 * gate)),
          prtSeconds: 2000 / 299_792_458,
          noiseDb,
          powerDb: new Float32Array(count).map(() =>
            random.uniform() < 0.1 ? Number.NaN : -62 + 50 * random.uniform() ** 6,
          ),
          velocityMps: new Float32Array(count).map((_, gate) => first + gate),
          sqi: new Float32Array(count).map((_, gate) => first - gate),
          widthMps: new Float32Array(count).map((_, gate) => first * gate),
          flaggedHits: new Float32Array(count).fill(2),
          quality: new Uint8Array(count).map((_, gate) => (first ? gate % 2 : 0)),
        });
        const [long, short] = [rayWith(gates, Number.NaN), rayWith(9, 3)];
        const homes = times(gates, (gate) => (gate % 10 < 9 ? gate % 10 : undefined));
        const verdicts = tripVerdicts([...long.powerDb], noiseDb, homes);
        placeInTrips(engine, long, short);
        verdicts.forEach((verdict, gate) => {
          const [home, owns] = [homes[gate], verdict === 'all' || verdict === 'velocity'];
          expect([long.velocityMps[gate], long.sqi[gate]]).toEqual(
            owns ? [3 + home, 3 - home] : [Number.NaN, Number.NaN],
          );
          expect(long.widthMps[gate]).toBe(verdict === 'all' ? 3 * home : Number.NaN);
          expect(long.quality[gate]).toBe(owns ? home % 2 : verdict === 'overlaid' ? QUALITY.overlaid : 0);
          expect(long.flaggedHits[gate]).toBe(gate < 9 ? 4 : 2);
          seen.add(verdict);
        });
      },
    ),
    { numRuns: 40 },
  );
  expect(seen.size).toBe(4);
});

test.each([Int8Array, Int16Array, Float32Array])(
  'only the flagged samples of %o are replaced, in rows of any length',
  (Type) => {
    for (const gates of [1, 6, 3001]) {
      const iq = Type.from({ length: 2 * gates * 13 }, (_, k) => ((k * 7919) % 251) - 125);
      const clean = ({ hits, stride, i, q, flags }) => {
        for (let sample = 0; sample < hits * gates; sample++) {
          const at = Math.floor(sample / gates) * stride + (sample % gates);
          [i[at], q[at], flags[at]] = [q[at], -i[at], Number(sample % 7 < 2)];
        }
      };
      const [cleaned] = cleanDwell(dwellOfIq(iq, 13), { name: 'turning', clean }).channels;
      const fullScale = Type === Float32Array ? 1 : 2 ** (8 * Type.BYTES_PER_ELEMENT - 1);
      const expectedAt = (k) => ((k >> 1) % 7 < 2 ? (k % 2 ? -iq[k - 1] : iq[k + 1]) : iq[k]) / fullScale;
      expect(cleaned.findIndex((value, k) => value !== expectedAt(k))).toBe(-1);
    }
  },
);
