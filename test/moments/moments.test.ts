import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DETECTOR_NAMES, detectorNamed } from '../../src/interference/catalogue.js';
import { anyGates } from '../support/arbitrary.js';
import { cleanDwell, processDwell, rayOf } from '../support/processor.js';
import { aliased, dwellOf, mean, NYQUIST_MPS, sceneDwells, times, tone } from '../support/signals.js';

const FIELDS = ['powerDb', 'snrDb', 'velocityMps', 'widthMps', 'sqi'];
const anyDetector = fc.constantFrom(...DETECTOR_NAMES).map((name) => detectorNamed(name));

test('a tone has its velocity and sign across the Nyquist interval, through any detector', () => {
  const anyVelocity = fc.double({ min: -0.9999, max: 0.9999, noNaN: true }).map((share) => share * NYQUIST_MPS);
  fc.assert(
    fc.property(
      anyVelocity,
      fc.integer({ min: 3, max: 4096 }),
      anyDetector,
      fc.boolean(),
      (velocity, hits, detector, swapIq) => {
        const echo = tone(velocity, hits, 0.1).map(([i, q]) => (swapIq ? [q, i] : [i, q]));
        const { ray } = processDwell(dwellOf([echo], { swapIq }), detector, {});
        expect(ray.velocityMps[0]).toBeCloseTo(velocity, 3);
        expect(ray.powerDb[0]).toBeCloseTo(-20, 2);
        expect(ray.sqi[0]).toBeCloseTo(1, 3);
        expect(ray.flaggedHits[0]).toBe(0);
      },
    ),
    { numRuns: 150 },
  );
});

test('scaling the input leaves velocity and flags alone', () => {
  fc.assert(
    fc.property(anyGates(), anyDetector, fc.integer({ min: -500, max: 500 }), (gates, detector, gainDb) => {
      const scaled = gates.map((series) => series.map((sample) => sample.map((value) => value * 10 ** (gainDb / 20))));
      const [before, after] = [gates, scaled].map((input) => processDwell(dwellOf(input), detector, {}, true));
      expect(after.cleaned.flags).toEqual(before.cleaned.flags);
      gates.forEach((_, gate) => {
        expect(aliased(after.ray.velocityMps[gate] - before.ray.velocityMps[gate]) || 0).toBeCloseTo(0, 2);
        const expectedDb = before.ray.powerDb[gate] + gainDb;
        expect(after.ray.powerDb[gate]).toEqual(Number.isNaN(expectedDb) ? Number.NaN : expect.closeTo(expectedDb, 2));
        expect(Number.isNaN(after.ray.velocityMps[gate])).toBe(Number.isNaN(before.ray.velocityMps[gate]));
      });
    }),
  );
});

test('cleaning and measuring in two steps gives what one step gives', () => {
  fc.assert(
    fc.property(anyGates(), anyDetector, (gates, detector) => {
      const dwell = dwellOf(gates);
      const { velocityMps, flaggedHits } = processDwell(dwell, detector, {}).ray;
      expect(rayOf(cleanDwell(dwell, detector))).toMatchObject({ velocityMps, flaggedHits });
    }),
  );
});

describe('on simulated rain', () => {
  const rain = [{ gates: [0, 39], powerDb: -40, velocityMps: 5, widthMps: 2 }];
  const dwells = sceneDwells({ dwells: 20, radar: { gates: 80, hits: 64 }, noiseDb: -60, rain });
  const inRain = (rays, field) => mean(rays.flatMap((ray) => [...ray[field].subarray(0, 40)]));

  test('the moments are those of the Gaussian spectrum', () => {
    const rays = dwells.map((dwell) => rayOf(dwell));
    expect(inRain(rays, 'velocityMps')).toBeCloseTo(5, 1);
    expect(Math.abs(inRain(rays, 'widthMps') - 2)).toBeLessThan(0.1);
    expect(Math.abs(inRain(rays, 'snrDb') - 20)).toBeLessThan(0.3);
    expect(Math.abs(inRain(rays, 'sqi') - Math.exp(-0.5 * ((2 * Math.PI) / NYQUIST_MPS) ** 2) / 1.01)).toBeLessThan(
      0.01,
    );
  });

  test.each(['none', 'mean'])('the noise is found within 0.15 dB with clutter filter %s', (clutter) => {
    expect(Math.abs(mean(dwells.map((dwell) => rayOf(dwell, { clutter }).noiseDb)) + 60)).toBeLessThan(0.15);
  });

  test.each([
    [1, 2],
    [64, 2],
    [64, 4],
  ])('with %i gates all of rain %i m/s wide, there is no SNR and the width comes from lag 2', (gates, widthMps) => {
    const rays = sceneDwells({ radar: { gates, hits: 128 }, rain: [{ powerDb: -30, velocityMps: 5, widthMps }] }).map(
      (dwell) => rayOf(dwell),
    );
    expect(rays.flatMap((ray) => [ray.noiseDb, ...ray.snrDb]).every(Number.isNaN)).toBe(true);
    expect(mean(rays.flatMap((ray) => [...ray.widthMps])) / widthMps).toBeCloseTo(1, 0.7);
  });

  test('nothing is censored until a threshold is set', () => {
    const countMissing = (options) => rayOf(dwells[0], options).velocityMps.filter(Number.isNaN).length;
    expect([{}, { minSnrDb: 5 }, { minSqi: 0.5 }].map(countMissing)).toEqual([0, 40, 40]);
  });
});

test('removing the mean uncovers a tone under an offset 40 dB stronger', () => {
  const ray = rayOf(dwellOf([tone(NYQUIST_MPS / 2, 32, 0.001).map(([i, q]) => [i + 0.1, q])]), { clutter: 'mean' });
  expect(ray.velocityMps[0]).toBeCloseTo(NYQUIST_MPS / 2, 3);
  expect(ray.powerDb[0]).toBeCloseTo(-60, 2);
});

describe.each(DETECTOR_NAMES)('with detector %s', (name) => {
  test.each([Number.NaN, Number.POSITIVE_INFINITY, 3e38])(
    'a sample of %d spoils only its own gate, and is counted',
    (bad) => {
      const gates = times(6, (gate) => tone(gate, 16));
      gates[2][7] = [1, bad];
      const { ray } = processDwell(dwellOf(gates), detectorNamed(name), {});
      expect(ray.invalidSamples).toBe(1);
      for (const field of FIELDS) expect(ray[field][2]).toBeNaN();
      for (const gate of [0, 1, 3, 4, 5]) expect(ray.velocityMps[gate]).toBeCloseTo(gate, 3);
    },
  );

  test.each([
    ['none', 0],
    ['mean', 0.3],
  ])('with clutter filter %s, a gate that is always %d is missing', (clutter, value) => {
    const { ray } = processDwell(dwellOf([times(12, () => [value, value]), tone(7, 12)]), detectorNamed(name), {
      clutter,
    });
    for (const field of FIELDS) expect(ray[field][0]).toBeNaN();
    expect(ray.flaggedHits[0]).toBe(0);
  });
});
