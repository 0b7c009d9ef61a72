import { describe, expect, test } from 'vitest';
import { robust } from '../../src/index.js';
import { loadScene } from '../../src/simulate/presets.js';
import { Random } from '../../src/simulate/random.js';
import { truthOf } from '../../src/simulate/truth.js';
import { processed, pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { processDwell, rayOf } from '../support/processor.js';
import { cleanedRays, expectUnder, mixed, withOracle } from '../support/scores.js';
import { aliased, dwellOf, mean, NYQUIST_MPS, polar, rms, sceneDwells, times, tone } from '../support/signals.js';

const file = scratchFolder();
const PAPER_HITS = [7, 8, 9, 10, 19, 20, 21, 22];
const rain = (more) => ({ powerDb: 0, velocityMps: [-130, 130], widthMps: 4, ...more }); // Many folds, so neighbours differ.
const pulses = (gates, share) => ({ prtSeconds: (1.00069e-6 * gates) / share, pulseWidthSeconds: 1.00069e-6 * gates });
const random = new Random(5);
const cells = times(16, (k) => rain({ gates: [16 * k, 16 * k + 15], powerDb: 30 * random.uniform(), widthMps: 2 }));

/** A scene clean and at each SIR. The interference is rendered once, and scaled. */
function trial({ gates = 256, hits = 32, samples = 150_000, layers = [rain()], interferer, clutter, options = {} }) {
  const scene = {
    dwells: Math.ceil(samples / gates / hits),
    radar: { gates, hits },
    noiseDb: -10,
    rain: layers,
    clutter,
  };
  const truth = truthOf(loadScene({ version: 1, ...scene })).velocityMps;
  const clean = sceneDwells(scene);
  const spoiled = sceneDwells({ ...scene, interferers: [{ powerDb: 0, ...interferer }] });
  const errors = (rays) =>
    rays.flatMap((ray) =>
      [...ray.velocityMps].map((velocity, gate) =>
        Number.isNaN(velocity) ? NYQUIST_MPS : aliased(velocity - truth[gate]),
      ),
    );
  return {
    errors,
    plain: clean.map((dwell) => rayOf(dwell, options)),
    oracle: withOracle(clean, spoiled).map((dwell) => rayOf(dwell)),
    cleanedAt: (sirDb) => cleanedRays(mixed(clean, spoiled, -sirDb), options),
  };
}

const meanOf = (rays, field) => mean(rays.flatMap((ray) => [...ray[field]].filter(Number.isFinite)));

test.each([
  ["the paper's runs in one gate", 1.4, { gates: 1, interferer: { hits: PAPER_HITS } }],
  ['lone spikes', 1.35, { interferer: { share: 0.125 } }],
  ['pulses 40 gates long', 1.15, { interferer: pulses(40, 0.1237) }],
  ['sharp edges in reflectivity', 1.15, { layers: cells, interferer: pulses(20, 0.1037) }],
  ['runs of steady phase', 1.15, { interferer: { hits: PAPER_HITS, phase: 'steady', frequencyOffsetHz: 130 } }],
  ['every fourth hit', 1.15, { interferer: { hits: times(8, (k) => 4 * k) } }],
  ['the first and last hits of one gate', 1.35, { gates: 1, interferer: { hits: [0, 1, 30, 31] } }],
  ['bursts ten hits long', 1.35, { gates: 64, hits: 64, interferer: { prtSeconds: 0.0473, pulseWidthSeconds: 0.01 } }],
  ['dense pulses 16 gates long', 1.15, { gates: 1024, interferer: pulses(16, 0.1237) }],
  ['16 hits', 1.35, { hits: 16, interferer: { share: 0.08 } }],
  ['256 hits', 1.35, { gates: 16, hits: 256, interferer: { share: 0.125 } }],
  ['4,000 gates', 1.15, { gates: 4000, interferer: pulses(30, 0.0537) }],
])('%s: within %f of the oracle at every SIR, and harmless when clean', (_, mostOverOracle, scene) => {
  const { errors, plain, oracle, cleanedAt } = trial(scene);

  const worst = Math.max(...[0, -5, -7.5, -10, -15, -20, -100].map((sirDb) => rms(errors(cleanedAt(sirDb)))));
  expectUnder({ 'error ÷ oracle': [worst / rms(errors(oracle)), mostOverOracle] });
  const clean = cleanedAt(Number.POSITIVE_INFINITY);
  expect(rms(errors(clean)) / rms(errors(plain))).toBeLessThan(1.05);
  expect(Math.abs(meanOf(clean, 'powerDb') - meanOf(plain, 'powerDb'))).toBeLessThan(0.3);
});

test.each([
  [1, 32],
  [4, 64],
  [64, 16],
  [64, 256],
])('the power of noise alone is kept, with %i gates and %i hits', (gates, hits) => {
  const { plain, cleanedAt } = trial({ gates, hits, samples: 60_000, layers: [], interferer: { share: 0 } });
  expect(Math.abs(meanOf(cleanedAt(0), 'powerDb') - meanOf(plain, 'powerDb'))).toBeLessThan(0.2);
});

test('power, width and SQI are corrected too', () => {
  const { oracle, cleanedAt } = trial({ layers: [rain({ widthMps: 2 })], interferer: { share: 0.125 } });
  const cleaned = cleanedAt(-25);
  for (const [field, tolerance] of [
    ['powerDb', 0.1],
    ['widthMps', 0.1],
    ['sqi', 0.02],
  ]) {
    expect(Math.abs(meanOf(cleaned, field) - meanOf(oracle, field)), field).toBeLessThan(tolerance);
  }
});

describe('a tone with spikes', () => {
  const spiked = (isSpoiled) => tone(5, 32).map((sample, n) => (isSpoiled(n) ? polar(1e4, n * n) : sample));

  test('is filled in', () => {
    const { cleaned } = processDwell(dwellOf([spiked((n) => [0, 9, 10, 31].includes(n))]), robust(), {}, true);
    const errors = tone(5, 32)
      .flat()
      .map((value, k) => Math.abs(value - cleaned.channels[0][k]));
    expect(Math.max(...errors)).toBeLessThan(0.06);
  });

  test('has its velocity from lags 2 and 3 when no two clean hits are adjacent, and is marked', () => {
    const dwell = dwellOf([spiked((n) => ![0, 2].includes(n % 5))]);
    const weights = Float32Array.from(times(32, (n) => [0, 2].includes(n % 5)));
    const ray = rayOf({ ...dwell, weights, flags: Uint8Array.from(weights, (weight) => 1 - weight), isAssessed: true });
    expect([ray.velocityMps[0], ray.quality[0]]).toEqual([expect.closeTo(5, 3), 3]);
  });

  test('has no velocity when every second hit is spoiled, and nothing when too few are clean', () => {
    const [alternate, drowned] = [(n) => n % 2 === 0, (n) => n % 11 !== 5].map(
      (isSpoiled) => processDwell(dwellOf([spiked(isSpoiled)]), robust(), {}).ray,
    );
    expect([alternate.velocityMps[0], alternate.powerDb[0]]).toEqual([Number.NaN, expect.closeTo(0, 2)]);
    expect([drowned.velocityMps[0], drowned.powerDb[0]]).toEqual([Number.NaN, Number.NaN]);
  });
});

describe.each([0, 0.1, 0.2])('rain 40 dB under clutter %f m/s wide', (widthMps) => {
  test.each([
    [0.25, 1],
    [0.25, 2],
    [-0.25, 3],
    [0.25, 4],

    [0.6, 2],
  ])('at %f of Nyquist and %i m/s wide has a bias under 0.5 m/s', (share, rainWidth) => {
    const layers = [rain({ velocityMps: share * NYQUIST_MPS, widthMps: rainWidth })];
    const { errors, cleanedAt } = trial({
      gates: 64,
      samples: 40_000,
      layers,
      clutter: [{ powerDb: 40, widthMps }],
      interferer: { share: 0.1 },
      options: { clutter: 'regression' },
    });
    for (const sirDb of [-10, -20, -40, -70])
      expect(Math.abs(mean(errors(cleanedAt(sirDb)))), `SIR ${sirDb}`).toBeLessThan(0.5);
  });
});

test('spikes are found under clutter even with no filter set', () => {
  const { cleanedAt } = trial({ gates: 64, samples: 40_000, clutter: [{ powerDb: 40 }], interferer: { share: 0.1 } });
  expect(meanOf(cleanedAt(-15), 'flaggedHits')).toBeCloseTo(3.2, 0);
  expect(meanOf(cleanedAt(99), 'flaggedHits')).toBeLessThan(0.15);
});

test('cleaned I/Q saved as SigMF has no interference left in it', async () => {
  await pulsepair('process', 'fixtures/paper', '--out', file('cleaned.sigmf-meta'));
  const { gate, power_db, flagged_hits, velocity_mps } = await processed(file('cleaned'));
  const inRain = (column) => mean(column.filter((_, row) => gate[row] >= 8 && gate[row] <= 47));
  expect([gate.length, mean(flagged_hits)]).toEqual([16 * 64, 0]);
  expect(Math.abs(inRain(power_db) + 50)).toBeLessThan(1);
  expect(inRain(velocity_mps)).toBeCloseTo(4, 0);
});
