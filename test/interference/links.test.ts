// Wireless links and carriers, over rain 15 dB above the noise in two fifths of the range.
import { from } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { estimateMoments, hattori, InputError, QUALITY, rejectInterference, robust } from '../../src/index.js';
import { cleanDwell, processDwell, rayOf } from '../support/processor.js';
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
import { aliased, collect, dwellOfIq, mean, rms, sceneDwells } from '../support/signals.js';

const GATES = 500;
const LEVELS_DB = [0, 3, 6, 10, 15, 20, 50];
const shower = {
  dwells: 8,
  noiseDb: 0,
  radar: { gates: GATES },
  rain: [{ gates: [150, 349], powerDb: 15, velocityMps: [-130, 130], widthMps: 2 }],
};
const calibrated = { noiseDb: [0], dbzOffsetDb: 0, rangeMetres: new Float64Array(GATES).fill(1000) };
const truth = trueVelocities(shower);
const isWet = (gate) => Number.isFinite(truth[gate]);
const isDry = (gate) => !isWet(gate);
const clean = sceneDwells(shower, calibrated);
const plain = clean.map((dwell) => rayOf(dwell));

const isMarked = (bits) => (bits & QUALITY.interference) !== 0;
const worst = (runs, figureOf) => Math.max(...runs.map(figureOf));
const falseEchoes = (rays) => percentOf(valuesOf(rays, 'snrDb', isDry), (snrDb) => snrDb > 2);
const rainDb = (rays) => 10 * Math.log10(mean(valuesOf(rays, 'dbz', isWet).map((dbz) => 10 ** (dbz / 10) || 0)));

function wrongUnmarked(rays) {
  const [velocities, dbz, quality] = ['velocityMps', 'dbz', 'quality'].map((field) => valuesOf(rays, field, isWet));
  const expected = truth.filter(Number.isFinite);
  const isWrong = (k) => Math.abs(aliased(velocities[k] - expected[k % expected.length])) > 4 || dbz[k] > 21;
  return percentOf(quality, (bits, k) => isWrong(k) && !isMarked(bits));
}

describe('a link', () => {
  test.each([0.3, 0.5, 0.7, 0.85, 1])('on for %f of the time', (duty) => {
    const spoiled = sceneDwells({ ...shower, links: [{ powerDb: 0, duty, packetSeconds: 300e-6 }] });
    const runs = LEVELS_DB.map((db) => cleanedRays(mixed(clean, spoiled, db)));
    const oracle = velocityError(
      withOracle(clean, spoiled).map((dwell) => rayOf(dwell)),
      truth,
    );
    expectUnder({
      '% false echoes': [worst(runs, falseEchoes), duty < 0.6 ? 0.5 : 3],
      '% wrong and not marked': [worst(runs, wrongUnmarked), 2],
      ...(duty < 0.8 && { 'dB of bias': [worst(runs, (rays) => Math.abs(rainDb(rays) - rainDb(plain))), 0.5] }),
      ...(duty < 0.6 && {
        'error ÷ oracle': [worst(runs, (rays) => velocityError(rays, truth)) / oracle, 1.15],
      }),
      ...(duty < 1 && {
        '% marked': [
          worst(runs, (rays) => percentOf(valuesOf(rays, 'quality', isWet), isMarked)),
          duty < 0.4 ? 1 : duty < 0.6 ? 10 : 100 * duty + 10,
        ],
      }),
    });
  });

  const busy = [{ powerDb: 25, duty: 0.6, packetSeconds: 300e-6 }];

  test('is found under clutter that hides it, where a filter will uncover the rain', () => {
    const scene = {
      ...shower,
      dwells: 3,
      radar: { gates: GATES, hits: 64 },
      clutter: [{ gates: [150, 349], powerDb: 50 }],
    };
    const [quiet, linked] = [[], busy].map((links) =>
      cleanedRays(sceneDwells({ ...scene, links }, calibrated), { clutter: 'adaptive' }),
    );
    expect(mean(valuesOf(quiet, 'flaggedHits')) / 64).toBeLessThan(0.002);
    expectUnder({
      '% wrong and not marked': [wrongUnmarked(linked), 8],
      'dB of bias': [Math.abs(rainDb(linked) - rainDb(quiet)), 1.5],
    });
  });

  test('does not make blanked hits the noise level', () => {
    const blanking = { hits: [2, 5, 11, 12, 18, 21, 25, 30], depthDb: 40 };
    const rays = cleanedRays(sceneDwells({ ...shower, blanking, links: [{ ...busy[0], duty: 0.3 }] }));
    for (const { noiseDb } of rays) expect(Math.abs(noiseDb)).toBeLessThan(1);
  });

  test('does not hide a weaker carrier from --cancel-tones', () => {
    const scene = {
      ...shower,
      links: [{ ...busy[0], powerDb: 40 }],
      carriers: [{ powerDb: 20, frequencyOffsetHz: 123_400 }],
    };
    const rays = cleanedRays(sceneDwells(scene, calibrated), { cancelTones: true });
    expectUnder({ '% wrong and not marked': [wrongUnmarked(rays), 2], '% false echoes': [falseEchoes(rays), 3] });
  });

  test('that never stops raises the noise level by its own power, and dBZ keeps its scale', () => {
    const dwells = sceneDwells({ ...shower, links: [{ powerDb: 6, duty: 1 }] }, calibrated);
    const rays = cleanedRays(dwells);
    for (const { noiseDb } of rays) expect(Math.abs(noiseDb - 10 * Math.log10(1 + 10 ** 0.6))).toBeLessThan(0.3);
    expect(Math.abs(rainDb(rays) - rainDb(plain))).toBeLessThan(0.15);
    expect(percentOf(valuesOf(rays, 'quality', isDry), isMarked)).toBe(100);
    expect(processDwell(dwells[0], hattori(), {}).ray.noiseDb).toBeCloseTo(0, 6);
  });

  test.each([
    ['weak rain everywhere', [{ powerDb: -2, velocityMps: [-10, 10], widthMps: 2 }]],
    ['a white echo in all but 40 gates', [{ gates: [0, 459], powerDb: 10, velocityMps: 0, widthMps: 30 }]],
  ])('is not seen in %s', (_, rain) => {
    for (const { noiseDb } of cleanedRays(sceneDwells({ ...shower, rain }, calibrated)))
      expect(noiseDb).toBeCloseTo(0, 6);
  });

  test('leaves nothing in a gate that --censor takes, and the others as they were', () => {
    const dwells = sceneDwells({ ...shower, links: [{ powerDb: 30, duty: 0.7, packetSeconds: 300e-6 }] }, calibrated);
    const [kept, censored] = [{}, { censor: ['interference'] }].map((options) => cleanedRays(dwells, options));
    const quality = valuesOf(kept, 'quality');
    expect(percentOf(quality, isMarked)).toBeGreaterThan(10);
    for (const field of ['velocityMps', 'powerDb', 'dbz'])
      expect(valuesOf(censored, field)).toEqual(
        valuesOf(kept, field).map((value, k) => (isMarked(quality[k]) ? Number.NaN : value)),
      );
    expect(() => rayOf(dwells[0], { censor: ['wifi'] })).toThrow(InputError);
  });
});

describe('a carrier', () => {
  const carrier = (frequencyOffsetHz, powerDb = 0) => ({ powerDb, frequencyOffsetHz });
  const cancel = { cancelTones: true };

  test.each([
    ['alone', [carrier(123_456)], LEVELS_DB.concat(80)],
    ['at 0 Hz', [carrier(0)], [0, 40]],
    ['with two more, one of them close', [carrier(-201_300), carrier(-195_170, -10), carrier(77_010, -20)], [20, 50]],
  ])('%s is marked, or cancelled', (_, carriers, levelsDb) => {
    const spoiled = sceneDwells({ ...shower, carriers });
    const [left, cancelled] = [{}, cancel].map((options) =>
      levelsDb.map((db) => cleanedRays(mixed(clean, spoiled, db), options)),
    );
    expectUnder({
      'left in, % wrong and not marked': [worst(left, wrongUnmarked), 2],
      'cancelled, % false echoes': [worst(cancelled, falseEchoes), 0.1],
      'cancelled, % marked': [worst(cancelled, (rays) => percentOf(valuesOf(rays, 'quality'), isMarked)), 0.1],
      'cancelled, error ÷ clean': [
        worst(cancelled, (rays) => velocityError(rays, truth)) / velocityError(plain, truth),
        1.05,
      ],
    });
    expect(left.at(-1)[0].carrier.powerDb).toBeCloseTo(levelsDb.at(-1), 0);
    expect(left.at(-1)[0].carrier.cyclesPerGate).toBeCloseTo((carriers[0].frequencyOffsetHz * 300) / 299_792_458, 3);
  });

  test('is taken out of the samples of both channels, though spikes are 30 dB over it', async () => {
    const scene = { ...shower, interferers: [{ powerDb: 60, share: 0.02 }] };
    const [h, v] = sceneDwells({ ...scene, carriers: [carrier(-333_333, 30)] });
    const dwell = dwellOfIq([h.channels[0], v.channels[0]], 32);
    const cleaned = cleanDwell(dwell, robust(), cancel);
    cleaned.channels.forEach((iq, k) => {
      const errors = [...iq].flatMap((value, n) => (cleaned.flags[n >> 1] ? [] : value - clean[k].channels[0][n]));
      expect(rms(errors)).toBeLessThan(0.15); // The noise is 0.7 in each of I and Q.
    });
    const [piped] = await collect(from([dwell]).pipe(rejectInterference(robust(), cancel), estimateMoments()));
    const direct = processDwell(dwell, robust(), cancel).ray;
    expect(
      rms(piped.velocityMps.map((velocity, gate) => aliased(velocity - direct.velocityMps[gate]) || 0)),
    ).toBeLessThan(0.01);
  });

  test.each([
    ['rain', {}],
    ['still clutter', { clutter: [{ powerDb: 30, widthMps: 0 }] }],
    ['oversampled noise', { noiseOversampling: 10 }],
    ['long pulses on some hits', { interferers: [{ powerDb: 30, hits: [3, 4, 9, 17, 22, 28] }] }],
    ['a long pulse on every hit', { interferers: [{ powerDb: 30, gates: [0, 299], hits: [...Array(32).keys()] }] }],
  ])('is not seen in %s', (_, parts) => {
    for (const dwell of sceneDwells({ ...shower, ...parts }))
      expect(processDwell(dwell, robust(), cancel).cancelled).toEqual([]);
  });

  test('that a clutter filter takes out spoils nothing', () => {
    const dwells = sceneDwells({ ...shower, dwells: 2, carriers: [carrier(0, 20)] });
    for (const clutter of ['mean', 'adaptive'])
      expect(valuesOf(cleanedRays(dwells, { clutter }), 'quality').some(isMarked)).toBe(false);
  });

  test('cannot be cancelled in a few gates, and the error says so', () => {
    expect(() => cleanDwell(sceneDwells({ dwells: 1, radar: { gates: 8 } })[0], robust(), cancel)).toThrow(
      /32 gates or more, not 8/,
    );
  });
});
