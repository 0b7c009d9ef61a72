import { of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { estimateMoments, InputError, openSource, QUALITY } from '../../src/index.js';
import { groundDwell, PHIDP_DEG, ZDR_DB } from '../support/ground.js';
import { rayOf } from '../support/processor.js';
import { collect, dwellOf, mean, median, NYQUIST_MPS, times } from '../support/signals.js';

const ADAPTIVE = { clutter: 'adaptive' } as const;
const rainAt = (velocityMps, widthMps = 2) => ({ powerDb: 20, velocityMps, widthMps });
const GROUND = { powerDb: 60, widthMps: 0.15 };

const adaptive = (scene) => rayOf(groundDwell(scene), ADAPTIVE);
const shareOf = (values, holds) => mean([...values].map((value) => Number(holds(value))));
const filteredShare = ({ quality }) => shareOf(quality, (bits) => (bits & QUALITY.clutter) > 0);
const meanSnrDb = ({ snrDb }) => 10 * Math.log10(mean(snrDb.map((db) => 10 ** (db / 10) || 0)));

function expectRain(ray, { powerDb, velocityMps, widthMps }) {
  expect(Math.abs(meanSnrDb(ray) - powerDb), 'power').toBeLessThan(1);
  expect(Math.abs(median(ray.velocityMps.filter(Number.isFinite)) - velocityMps), 'velocity').toBeLessThan(0.3);
  expect(Math.abs(mean(ray.widthMps) - widthMps), 'width').toBeLessThan(0.3);
}

describe('rain 40 dB under clutter keeps its power, velocity and width', () => {
  test.each([
    ['at rest', { rain: rainAt(0) }],
    ['at the edge of the notch', { rain: rainAt(2) }],
    ['wide', { rain: rainAt(-4, 4) }],
    ['narrow, with a tenth of the samples wild', { rain: rainAt(7, 1), spoiled: 0.1 }],
    ['at rest, with a third of the samples wild', { rain: rainAt(0), spoiled: 0.33 }],
    ['under wide clutter', { rain: rainAt(5, 3), clutter: { ...GROUND, widthMps: 0.35 } }],
    ['under an offset of 100 dB', { rain: rainAt(0), clutter: { powerDb: 100 } }],
    ['with 33 hits', { rain: rainAt(2), hits: 33 }],
    ['with 301 hits', { rain: rainAt(0), hits: 301, gates: 40 }],
    ['with a stagger', { rain: rainAt(-17), ratio: 1.5, spoiled: 0.05 }],
    ["where a stagger's notch repeats", { rain: rainAt(1.6 * NYQUIST_MPS), ratio: 1.5 }],
  ])('%s', (_, scene) => {
    const ray = adaptive({ clutter: GROUND, ...scene });
    expect(filteredShare(ray)).toBeGreaterThan(0.98);
    expect(shareOf(ray.velocityMps, (velocity) => Math.abs(velocity - scene.rain.velocityMps) < 4)).toBeGreaterThan(
      0.9,
    );
    expectRain(ray, scene.rain);
  });

  test('with 16 hits, where the notch is a third of the spectrum, within 1 dB and 0.5 m/s', () => {
    const ray = adaptive({ rain: rainAt(5, 3), clutter: GROUND, hits: 16, gates: 1000 });
    expect(Math.abs(meanSnrDb(ray) - 20)).toBeLessThan(1);
    expect(Math.abs(mean(ray.velocityMps) - 5)).toBeLessThan(0.5);
    expect(Math.abs(mean(ray.widthMps) - 3)).toBeLessThan(0.5);
  });

  test('and its ZDR, PHIDP and RHOHV', () => {
    const rain = rainAt(1);
    const ray = adaptive({ rain, clutter: GROUND, channels: 2, spoiled: 0.05 });
    expect(Math.abs(mean(ray.zdrDb) - ZDR_DB)).toBeLessThan(0.15);
    expect(Math.abs(mean(ray.phidpDeg) - PHIDP_DEG)).toBeLessThan(1);
    expect(median(ray.rhohv)).toBeGreaterThan(0.99);
    expectRain(ray, { ...rain, powerDb: 10 * Math.log10((100 + 10 ** (2 - ZDR_DB / 10)) / 2) });
  });

  test('through the library, with the hybrid width', async () => {
    const rain = { ...rainAt(6, 1), powerDb: 10 };
    const [ray] = await collect(
      of(groundDwell({ rain, clutter: GROUND })).pipe(estimateMoments({ ...ADAPTIVE, width: 'hybrid' })),
    );
    expectRain(ray, rain);
  });
});

test.each([
  ['narrow rain at rest', { rain: rainAt(0, 1) }],
  ['wide rain at rest', { rain: rainAt(0, 4), hits: 32 }],
  ['a target at 0.8 m/s', { rain: { powerDb: 40, velocityMps: 0.8 } }],
  ['noise', {}],
])('%s is left exactly alone in 95 of 100 gates', (_, scene) => {
  const dwell = groundDwell(scene);
  const [plain, ray] = [rayOf(dwell), rayOf(dwell, ADAPTIVE)];
  expect(filteredShare(ray)).toBeLessThan(0.05);
  const unfiltered = (field) => field.filter((_, gate) => ray.quality[gate] === 0);
  for (const name of ['powerDb', 'snrDb', 'velocityMps', 'widthMps', 'sqi'])
    expect(unfiltered(ray[name])).toEqual(unfiltered(plain[name]));
});

test.each([32, 64])('with %i hits, clutter alone leaves no echo, and the noise is found under it', (hits) => {
  const ray = adaptive({ hits, clutter: GROUND, spoiled: 0.05, radar: { noiseDb: undefined } });
  expect(Math.abs(ray.noiseDb)).toBeLessThan(0.2);
  expect(shareOf(ray.snrDb, (db) => db > 3)).toBeLessThan(0.01);
});

test.each([3, 4, 8, 64])('with %i hits, a gate that is constant or holds a NaN has no moments', (hits) => {
  const constant = times(hits, () => [0.3, -0.1]);
  const ray = rayOf(dwellOf([constant, constant.map(() => [0, 0]), [[Number.NaN, 0], ...constant.slice(1)]]), ADAPTIVE);
  expect([...ray.powerDb, ...ray.velocityMps].filter(Number.isFinite)).toEqual([]);
});

test.each([32, 50, 64, 300])('with %i hits, no constant leaves rounding that passes for an echo', (hits) => {
  const constants = times(60, (gate) => times(hits, () => [0.01 * 1.13 ** gate, 0.007 * (gate % 3)]));
  expect([...rayOf(dwellOf(constants), ADAPTIVE).powerDb].filter(Number.isFinite)).toEqual([]);
});

test('mean and regression mark every gate as filtered, and none marks none', () => {
  const dwell = groundDwell({ gates: 9 });
  expect(['none', 'mean', 'regression'].map((clutter) => filteredShare(rayOf(dwell, { clutter })))).toEqual([0, 1, 1]);
});

test.each([
  [{ clutter: 'gmap' }, {}],
  [{ width: 'narrow' }, {}],
  [{ width: 'hybrid' }, { ratio: 1.5 }],
])('%o is refused on %o', (options, scene) => {
  expect(() => rayOf(groundDwell({ gates: 1, ...scene }), options)).toThrow(InputError);
});

test.each([
  [{ hits: 512 }, [expect.stringMatching(/512 hits, regression removes only .* under 0.5%/)]],
  [{ hits: 512, clutterOrder: 15 }, []],
  [{ hits: 160 }, []],
])('regression with %j says whether its notch is narrower than usual', async (settings, expected) => {
  const warnings = [];
  await openSource('fixtures/neighbour', {
    settings: { ...settings, clutter: 'regression' },
    onWarning: (text) => warnings.push(text),
  }).then(({ rays$ }) => collect(rays$));
  expect(warnings).toEqual(expected);
});
