import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { QUALITY } from '../../src/core/quality.js';
import { layoutOf } from '../../src/moments/adaptive/layout.js';
import { profilesOf, widestClutter } from '../../src/moments/adaptive/profiles.js';
import { Random } from '../../src/simulate/random.js';
import { adaptiveFilter, echoPasser } from '../support/adaptive-filter.js';
import * as oracle from '../support/adaptive-oracles.js';
import { lastWorkspace, rayOf } from '../support/processor.js';
import { dwellOfIq, interleave, polar, times } from '../support/signals.js';

const NOISE = 1e-6;
/** Of the test radar, to the two digits that the filter uses. */
const NYQUIST_MPS = 14;
const weightsOf = (hits, gate) =>
  times(hits, (hit) => (gate % 2 ? 1 : [1, 1, 0, 1, 0.4, 1, 1, 1, 1, 1, 1][(hit + gate) % 11]));

/** Noise, with rain in most gates. Some also have clutter, and some a slow target. */
function mixedGates(count, hits, ratio, seed) {
  const random = new Random(seed);
  const lines = (number, amplitude, middle, width) =>
    times(number, () => [amplitude * random.uniform(), middle + width * (2 * random.uniform() - 1), random.phase()]);
  return times(count, (gate) => {
    const all = [
      ...lines(gate % 5 ? 12 : 0, 4e-3, random.phase(), 0.6),
      ...lines(gate % 3 ? 4 : 0, 10 ** (-2 * random.uniform()), 0, 0.02),
      ...lines(gate % 6 ? 0 : 1, 0.3, 0.15, 0.05),
    ];
    return [0, 0.7].map((turn) =>
      times(hits, (n) => {
        const time = (n >> 1) * (1 + ratio) + (n % 2);
        const parts = all.map(([size, step, phase]) => polar(size, step * time + phase + turn));
        const sample = Float32Array.from([0, 1], (part) => oracle.sum(parts.map((own) => own[part])));
        random.addNoise(sample, 0, NOISE);
        return [...sample];
      }),
    );
  });
}

function filtered(gates, channelCount, ratio) {
  const hits = gates[0][0].length;
  const dwell = dwellOfIq(
    times(channelCount, (channel) => interleave(gates.map((channels) => channels[channel]))),
    hits,
    { longPrtSeconds: ratio === 1 ? undefined : ratio * 1e-3, noiseDb: [-60, -60] },
  );
  const weights = interleave(gates.map((_, gate) => weightsOf(hits, gate)));
  const options = { clutter: 'adaptive', width: ratio === 1 ? 'hybrid' : 'classic' };
  return rayOf({ ...dwell, weights, flags: new Uint8Array(weights.length) }, options);
}

describe('the adaptive clutter filter agrees with its scalar form', () => {
  test.each([
    { hits: 32, channels: 1, ratio: 1, count: 61 },
    { hits: 17, channels: 2, ratio: 1, count: 42 },
    { hits: 40, channels: 1, ratio: 1.5, count: 42 },
    { hits: 24, channels: 2, ratio: 1.25, count: 31 },
    { hits: 134, channels: 2, ratio: 1, count: 13 },
  ])('with $hits hits, $channels channels and intervals in the ratio $ratio', ({ hits, channels, ratio, count }) => {
    const gates = mixedGates(count, hits, ratio, hits);
    const { quality } = filtered(gates, channels, ratio);
    const { lags, across, scale } = lastWorkspace();
    const [{ r0, r1Real, r1Imaginary, r2Real, r2Imaginary, r3Real, r3Imaginary, longReal, longImaginary }] = lags;
    const third = ratio === 1 ? [r3Real, r3Imaginary] : [longReal, longImaginary];

    const layout = layoutOf({ hits, intervalRatio: ratio });
    const widest = widestClutter(layout, NYQUIST_MPS);
    const filter = adaptiveFilter(layout, profilesOf(layout, NYQUIST_MPS), widest, ratio);
    const blocks = Math.max(2, Math.floor(hits / Math.max(4, 2 / (1 + ratio) / widest)));
    const outcomes = gates.map((both, gate) => {
      const [own, weights] = [both.slice(0, channels), weightsOf(hits, gate)];
      const isSuspect = own.some((x) => oracle.screen(x, weights, blocks) > 1);
      const expected = isSuspect ? filter(own, weights, NOISE) : undefined;
      expect(Boolean(quality[gate] & QUALITY.clutter)).toBe(expected !== undefined);
      if (!expected) return isSuspect ? 'spared' : 'passed over';
      if (Number.isNaN(expected.r0)) return expect(r0[gate]).toBeNaN();

      expect(Number.isNaN(third[0][gate])).toBe(expected.isAmbiguous);
      const rows = [
        r0,
        r1Real,
        r1Imaginary,
        r2Real,
        r2Imaginary,
        ...third,
        ...(channels === 2 ? Object.values(across) : []),
      ];
      const values = [expected.r0, ...expected.lags.flat(), ...expected.across];
      rows.forEach((row, k) => {
        if (!(row === third[0] && expected.isAmbiguous))
          expect(Math.abs(row[gate] * scale ** 2 - values[k]) / expected.r0).toBeLessThan(1e-4);
      });
      return 'filtered';
    });
    expect(outcomes.filter((outcome) => outcome === 'filtered').length).toBeGreaterThan(count / 3);
    expect(outcomes).toEqual(expect.arrayContaining(['spared', 'passed over']));
  });

  test('in what it leaves of a Gaussian echo', () => {
    const anyEcho = fc.tuple(fc.integer({ min: -60, max: 60 }), fc.constantFrom(1e-4, 0.02, 0.5));
    fc.assert(
      fc.property(
        fc.integer({ min: 6, max: 11 }),
        fc.constantFrom(1, 1.5, 1.2500005),
        fc.integer({ min: 1, max: 8 }),
        fc.nat(2),
        anyEcho,
        (pairs, intervalRatio, terms, kind, [tenths, spread]) => {
          const layout = layoutOf({ hits: 2 * pairs, intervalRatio });
          const expected = oracle.filteredEcho(layout.times, terms, layout.pairs[kind], tenths / 10, spread);
          const found = echoPasser(layout)(terms, kind, tenths / 10, spread);
          for (const [k, value] of Object.values(expected).entries()) expect(found[k]).toBeCloseTo(value, 6);
        },
      ),
      { numRuns: 25 },
    );
  });
});

test("a gate's result does not depend on the gates that it is listed with", () => {
  const gates = mixedGates(23, 32, 1, 5);
  const together = filtered(gates, 1, 1);
  for (const first of [2, 4, 6]) {
    const empty = [times(32, () => [0, 0])];
    const apart = filtered(
      gates.map((own, gate) => (gate < first ? empty : own)),
      1,
      1,
    );
    expect([...apart.velocityMps.subarray(first)]).toEqual([...together.velocityMps.subarray(first)]);
  }
});
