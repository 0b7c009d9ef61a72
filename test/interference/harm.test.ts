// Echoes and receivers that look like interference, and are not.
import { describe, expect, test } from 'vitest';
import { robust } from '../../src/index.js';
import { cleanDwell, rayOf } from '../support/processor.js';
import {
  cleanedRays,
  expectUnder,
  mixed,
  percentOf,
  trueVelocities,
  valuesOf,
  velocityError,
  withOracle,
} from '../support/scores.js';
import { dwellOfIq, mean, sceneDwells, seriesOf, times } from '../support/signals.js';

const BLANKED = [2, 5, 11, 12, 18, 21, 25, 30];
const rain = (more) => [{ powerDb: 20, velocityMps: [-130, 130], widthMps: 2, ...more }];
const sized = (gates, hits = 32) => ({ radar: { gates, hits }, dwells: Math.ceil(80_000 / gates / hits), noiseDb: 0 });

function expectHarmless(scene, { mostFlagged = 0.5, change = (dwell) => dwell } = {}) {
  const dwells = sceneDwells(scene).map(change);
  const truth = trueVelocities(scene);
  const hasEcho = truth.some(Number.isFinite);
  const isChosen = (gate) => !hasEcho || Number.isFinite(truth[gate]);
  const [plain, cleaned] = [dwells.map((dwell) => rayOf(dwell)), cleanedRays(dwells)];
  const after = valuesOf(cleaned, 'powerDb', isChosen);
  expectUnder({
    '% losing 1 dB': [
      percentOf(valuesOf(plain, 'powerDb', isChosen), (before, k) => before - (after[k] || -999) > 1),
      2,
    ],
    '% flagged': [(100 * mean(valuesOf(cleaned, 'flaggedHits', isChosen))) / scene.radar.hits, mostFlagged],
    ...(hasEcho && { 'm/s added': [velocityError(cleaned, truth) - velocityError(plain, truth), 0.1] }),
  });
  return { dwells, cleaned };
}

describe('no harm', () => {
  test.each([
    [20, 5.7, 32],
    [45, 4.5, 32],
    [30, 9, 128],
  ])('to a target at %i dB that crosses the beam in %f ms of %i', (powerDb, milliseconds, hits) => {
    const targets = times(16, (k) => ({
      gate: 16 * k + 5,
      powerDb,
      velocityMps: 1.7 * k - 13,
      crossing: { halfPowerSeconds: milliseconds / 1000, peakSeconds: (((7 * k) % 16) * (hits - 1)) / 15_000 },
    }));
    expectHarmless({ ...sized(256, hits), targets });
  });

  test.each([
    [10, 4, 256],
    [30, 2, 256],
    [-30, 4, 256],
    [20, 1, 1],
  ])("to a storm's edge of %i dB, %i m/s wide, in %i gates", (riseDb, widthMps, gates) => {
    expectHarmless({ ...sized(gates), rain: rain({ riseDb, widthMps, ...(gates === 1 && { velocityMps: 6 }) }) });
  });

  test.each([
    [50, 0.2, 1],
    [65, 0.1, 0.3],
  ])('to a slow echo at %i dB, %f m/s wide', (powerDb, widthMps, speed) => {
    expectHarmless(
      { ...sized(100), rain: rain({ powerDb, widthMps, velocityMps: [-speed, speed] }) },
      { mostFlagged: 0.1 },
    );
  });

  test.each([
    ['everything, by 15 dB', 256, { depthDb: 15 }],
    ['everything, by 60 dB', 256, { depthDb: 60 }],
    ['a run', 256, { depthDb: 40, hits: times(8, (k) => 13 + k) }],
    ['the transmitter, with rain in 8 gates', 256, { depthDb: 60, of: 'echo' }, { gates: [100, 107], powerDb: 30 }],
    ['everything, in 4 gates', 4, { depthDb: 40 }],
  ])('from blanking %s', (_, gates, blanking, layer = {}) => {
    const scene = { ...sized(gates), rain: rain(layer), blanking: { hits: BLANKED, ...blanking } };
    const { cleaned } = expectHarmless(scene, { mostFlagged: 26 });
    // Missing hits take nothing from the power, as weak ones would.
    const isWet = (gate) => Number.isFinite(trueVelocities(scene)[gate]);
    const wet = new Set(times(gates, (gate) => gate).filter(isWet));
    const power = mean(valuesOf(cleaned, 'powerDb', (gate) => wet.has(gate)).map((db) => 10 ** (db / 10)));
    expect(Math.abs(10 * Math.log10(power) - scene.rain[0].powerDb)).toBeLessThan(0.5);
  });

  test.each([3, 10])('to noise oversampled %i times', (noiseOversampling) => {
    expectHarmless({ ...sized(256), dwells: 24, noiseOversampling });
  });

  test.each([
    ['integers', (iq) => Int8Array.from(iq, Math.round)],
    ['floats with an offset', (iq) => iq.map((value) => Math.round(value + 3) / 128)],
  ])('to noise under one step, as %s', (_, convert) => {
    const change = ({ channels: [iq], hits }) => dwellOfIq(convert(iq), hits);
    expectHarmless({ ...sized(256), noiseDb: -8 }, { change });
  });
});

test.each([
  ["a storm's edge", { rain: rain({ riseDb: 25 }) }],
  ['blanked hits', { rain: rain(), blanking: { hits: BLANKED, depthDb: 40 } }],
  ['oversampled noise', { rain: rain(), noiseOversampling: 10 }],
])('pulses are still found beside %s', (_, parts) => {
  const scene = { ...sized(256), ...parts };
  const clean = sceneDwells(scene);
  const spoiled = sceneDwells({
    ...scene,
    interferers: [{ powerDb: 45, prtSeconds: 0.3137e-3, pulseWidthSeconds: 30e-6 }],
  });
  const truth = trueVelocities(scene);
  const oracle = velocityError(
    withOracle(clean, spoiled).map((dwell) => rayOf(dwell)),
    truth,
  );
  expectUnder({ 'error ÷ oracle': [velocityError(cleanedRays(mixed(clean, spoiled, 0)), truth) / oracle, 1.15] });
});

test('a fill in slow, strong clutter is within a tenth of the clean samples, even at the ends', () => {
  const dwells = sceneDwells({
    ...sized(64),
    rain: rain({ powerDb: 50, widthMps: 0.25, velocityMps: [-0.7, 0.7] }),
    interferers: [{ powerDb: 70, hits: [0, 1, 2, 15, 29, 30, 31] }],
  });
  const overshoots = dwells.flatMap((dwell) => {
    const cleaned = cleanDwell(dwell, robust());
    return times(64, (gate) => {
      const sizes = seriesOf(cleaned, gate).map(([i, q]) => Math.hypot(i, q));
      const largest = (flag) => Math.max(...sizes.filter((_, hit) => cleaned.flags[64 * hit + gate] === flag));
      return largest(1) / largest(0);
    });
  });
  expect(percentOf(overshoots, (ratio) => ratio > 0)).toBeGreaterThan(99);
  expect(Math.max(...overshoots)).toBeLessThan(1.101);
});

test('hits that only keep a place do not drag down the level of the rest', () => {
  const change = (dwell) => {
    for (const hit of BLANKED) dwell.channels[0].fill(1e-4, 2 * hit, 2 * hit + 2);
    return {
      ...dwell,
      stamps: { ...dwell.stamps, unusable: Float64Array.from(times(32, (hit) => BLANKED.includes(hit))) },
    };
  };
  expectHarmless(
    { ...sized(1), dwells: 600, rain: rain({ velocityMps: 5, widthMps: 4 }) },
    { change, mostFlagged: 26 },
  );
});

test.each([128, 1024])('steady rain in a dwell of %i hits is no swell, and hides no spikes 10 dB over it', (hits) => {
  const scene = { ...sized(64, hits), rain: rain({ powerDb: 10 }), interferers: [{ powerDb: 20, share: 0.05 }] };
  const rays = cleanedRays(sceneDwells(scene));
  expect(mean(valuesOf(rays, 'flaggedHits', () => true)) / hits).toBeCloseTo(0.05, 2);
  expect(mean(valuesOf(rays, 'powerDb', () => true))).toBeCloseTo(10 * Math.log10(11), 0);
});
