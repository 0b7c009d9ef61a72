import { from, map } from 'rxjs';
import { describe, expect, test } from 'vitest';
import {
  estimateMoments,
  frameDwells,
  openSource,
  QUALITY,
  rejectInterference,
  robust,
  writeOutputs,
} from '../../src/index.js';
import { loadScene } from '../../src/simulate/presets.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { writeScene } from '../../src/simulate/write-scene.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { rayOf } from '../support/processor.js';
import { aliased, collect, framed, mean, polar, rms, times } from '../support/signals.js';

const file = scratchFolder();
const S_BAND = { frequencyHz: 2.998e9, format: 'cf32_le', gates: 100, gateSpacingMetres: 1000 };
const sceneOf = ({ radar, ...scene }) => loadScene({ version: 1, dwells: 8, ...scene, radar: { ...S_BAND, ...radar } });
const raysOf = async (scene, settings?) => (await runOf(sceneFeed(sceneOf(scene)), { settings })).rays;
const rainAt = (velocityMps, gates = [10, 69], more = {}) => ({
  gates,
  powerDb: -35,
  velocityMps,
  widthMps: 2,
  ...more,
});
const over = (rays, [first, last], field = 'velocityMps') =>
  rays.flatMap((ray) => [...ray[field].subarray(first, last + 1)]);

const BATCH = {
  prtMode: 'batch',
  secondPrtSeconds: 2.2e-3,
  longHits: 8,
  hits: 48,
  gates: 160,
  gateSpacingMetres: 2000,
};
const MODES = {
  stagger: [{ secondPrtSeconds: 1.5e-3, hits: 64 }, 40],
  'dual PRF of 2:3': [{ secondPrtSeconds: 1.5e-3, prtMode: 'dual' }, -40],
  'dual PRF of 3:4': [{ secondPrtSeconds: 4e-3 / 3, prtMode: 'dual' }, 60],
  'dual PRF of 4:5': [{ secondPrtSeconds: 1.25e-3, prtMode: 'dual', hits: 64 }, -85],
  batch: [BATCH, 15],
  alternating: [{ polarisation: 'alternating', hits: 64, channels: 2 }, -18],
  cross: [{ polarisation: 'cross', channels: 2 }, 18],
};

describe.each(Object.entries(MODES))('%s', (name, [radar, velocityMps]) => {
  const scene = { radar, rain: [rainAt(velocityMps)] };
  const spoiled = { ...scene, interferers: [{ powerDb: -15, share: 0.1 }] };
  const errorOf = (rays) => rms(over(rays, [10, 69]).map((found) => found - velocityMps));

  test('with a tenth of the samples spoiled, the error in velocity is within 1.3 times the undisturbed one', async () => {
    const undisturbed = errorOf(await raysOf(scene, { detector: 'none' }));
    expect(undisturbed).toBeLessThan(1);
    expect(errorOf(await raysOf(spoiled)) / undisturbed).toBeLessThan(1.3);
  });

  test("a recording, the library's own steps and cleaned I/Q all keep the mode", async () => {
    const path = file(name.replace(/\W/g, ''));
    await writeScene(sceneOf({ ...spoiled, dwells: 3 }), path);
    const { rays } = await runOf(path);
    const dwells$ = (await openSource(path)).pulses$.pipe(frameDwells(), rejectInterference(robust()));
    const stepwise = await collect(
      dwells$.pipe(
        map((dwell) => dwell),
        estimateMoments(),
      ),
    );
    expect(over(stepwise, [10, 69])).toEqual(over(rays, [10, 69]).map((value) => expect.closeTo(value, 3)));
    await writeOutputs(path, { out: [`${path}-clean.sigmf-meta`] });
    const replayed = (await runOf(`${path}-clean`)).rays;
    expect([replayed.length, errorOf(replayed) < 1.5]).toEqual([3, true]);
  });
});

test('a lone target keeps a velocity that is a whole fold from the rain around it', async () => {
  const targets = [{ gate: 40, powerDb: -5, velocityMps: -30 }];
  const rays = await raysOf({ radar: MODES['dual PRF of 2:3'][0], rain: [rainAt(20)], targets });
  expect(over(rays, [40, 40])).toEqual(times(8, () => expect.closeTo(-30, 0)));
});

test('mending leaves under 1% of wrong folds, in rain so wide that the formula alone gives over 2%', async () => {
  const radar = { secondPrtSeconds: 1.25e-3, prtMode: 'dual' };
  const rays = await raysOf({ radar, dwells: 20, rain: [rainAt(50, [10, 69], { widthMps: 7 })] }, { detector: 'none' });
  const plain = rays.slice(1).flatMap((ray, k) =>
    times(60, (gate) => {
      const [own, other] = [ray, rays[k]].map(
        ({ velocityMps, prtSeconds }) => (4 * Math.PI * (velocityMps[10 + gate] - 50) * prtSeconds) / 0.1,
      );
      return Math.abs(aliased(own, Math.PI) - aliased(other, Math.PI)) > Math.PI / (ray.prtSeconds > 1.1e-3 ? 5 : 4);
    }),
  );
  expect(mean(plain.map(Number))).toBeGreaterThan(0.02);
  expect(mean(over(rays, [10, 69]).map((found) => Number(Math.abs(found - 50) > 10)))).toBeLessThan(0.01);
});

test('a block of dual PRF with none beside it has no velocity', async () => {
  const [ray] = await raysOf({ radar: MODES['dual PRF of 2:3'][0], dwells: 1, rain: [rainAt(40)] });
  expect([ray.velocityMps[20], ray.powerDb[20] > -45]).toEqual([Number.NaN, true]);
});

test.each([2 ** -90, 2 ** 70])('batch mode places its trips alike when floats are in units of %d', async (unit) => {
  const rain = [rainAt(8, [5, 40], { powerDb: -42 }), rainAt(-12, [85, 100], { powerDb: -18 })];
  await writeScene(sceneOf({ radar: BATCH, rain, dwells: 1 }), file(`unit ${unit}`));
  const [dwell] = await collect((await openSource(file(`unit ${unit}`))).pulses$.pipe(frameDwells()));
  const [given, scaled] = [1, unit].map((scale) =>
    rayOf({ ...dwell, channels: dwell.channels.map((iq) => iq.map((value) => scale * value)) }),
  );
  expect(mean(given.velocityMps.subarray(87, 98))).toBeCloseTo(-12, -0.3);
  expect([scaled.velocityMps, scaled.quality]).toEqual([given.velocityMps, given.quality]);
});

test('in batch mode the stronger trip owns the velocity, and the weaker is overlaid', async () => {
  const rain = [rainAt(8, [5, 40], { powerDb: -42 }), rainAt(-12, [85, 100], { powerDb: -18 })];
  const rays = await raysOf({ radar: BATCH, rain });
  const overlaid = (gates) => mean(over(rays, gates, 'quality').map((bits) => Number((bits & QUALITY.overlaid) > 0)));
  expect([mean(over(rays, [87, 98])), mean(over(rays, [30, 38]))]).toEqual([
    expect.closeTo(-12, 0),
    expect.closeTo(8, 0),
  ]);
  expect([overlaid([11, 24]) > 0.95, overlaid([87, 98]), overlaid([45, 80])]).toEqual([true, 0, 0]);
  expect(over(rays, [11, 24]).every(Number.isNaN)).toBe(true);
  expect(mean(over(rays, [11, 24], 'powerDb'))).toBeLessThan(-41);
});

test('alternating H and V give ZDR, LDR, and a PHIDP that is followed past 90°', async () => {
  const rain = times(12, (k) =>
    rainAt(10, [5 * k, 5 * k + 4], { powerDb: -20, zdrDb: 2, phidpDeg: 15 * k, ldrDb: -22 }),
  );
  const rays = await raysOf({ radar: MODES.alternating[0], rain });
  const meanOf = (field, gates = [0, 59]) => mean(over(rays, gates, field));
  expect([meanOf('zdrDb'), meanOf('ldrDb'), meanOf('widthMps'), meanOf('rhohv')]).toEqual([
    expect.closeTo(2, 0),
    expect.closeTo(-22, 0),
    expect.closeTo(2, 0),
    expect.closeTo(0.99, 1),
  ]);
  expect(Math.abs(meanOf('phidpDeg', [45, 49]) - 135)).toBeLessThan(2);
  expect(Math.max(...over(rays, [0, 59]).map((found) => Math.abs(found - 10)))).toBeLessThan(2.5);
});

test.each([
  ['adaptive', 64, -15, 'ci16_le'],
  ['adaptive', 258, 15, 'cf32_le'],
  ['adaptive', 900, 15, 'cf32_le'],
  ['regression', 64, -15, 'ci16_le'],
])(
  'alternating H and V keep their velocity and PHIDP under the %s filter, with %i pulses',
  async (filter, hits, powerDb, format) => {
    const rain = [rainAt(8, [10, 69], { phidpDeg: 40 })];
    const clutter = [{ gates: [10, 69], powerDb }];
    const rays = await raysOf({ radar: { ...MODES.alternating[0], hits, format }, rain, clutter }, { clutter: filter });
    expect(mean(over(rays, [10, 69]))).toBeCloseTo(8, 0);
    expect(Math.abs(mean(over(rays, [10, 69], 'phidpDeg')) - 40)).toBeLessThan(2);
    expect(rms(over(rays, [10, 69], 'phidpDeg').map((degrees) => degrees - 40))).toBeLessThan(45 / Math.sqrt(hits));
  },
);

test.each([
  ['a stagger', { secondPrtSeconds: 1.5e-3 }],
  ['a stagger, long first', { prtSeconds: 1.25e-3, secondPrtSeconds: 1e-3 }],
  ['dual PRF', { secondPrtSeconds: 1.5e-3, prtMode: 'dual' }],
  [
    'dual PRF of a chirp',
    { secondPrtSeconds: 1.5e-3, prtMode: 'dual', waveform: 'lfm', bandwidthHz: 1e5, pulseWidthSeconds: 1.6e-4 },
  ],
])('burst sync follows %s from a magnetron', async (_, radar) => {
  const stream = { sampleRateHz: 2.5e5, magnetron: true, prtErrorPpm: 150, missingBursts: [70] };
  const { rays, tally } = await runOf(
    sceneFeed(sceneOf({ radar, stream, targets: [{ gate: 60, powerDb: -30, velocityMps: 42 }] })),
  );
  expect([rays.length >= 7, tally.gapCount]).toEqual([true, 0]);
  expect(over(rays, [60, 60])).toEqual(rays.map(() => expect.closeTo(42, 0)));
});

test.each([
  ['a stagger that is not stated', {}, (n) => 1 + (n % 2) / 2, 1],
  ['a stated stagger that starts on its other interval', { secondPrtSeconds: 1.5e-3 }, (n) => 1.5 - (n % 2) / 2, 0],
  ['dual PRF that is not stated', {}, (n) => 1 + ((n >> 5) % 2) / 2, 1],
])("a source's own times show %s", async (_, settings, msAfter, warned) => {
  let next = 0;
  const items = times(256, (n) => {
    const seconds = next;
    next += msAfter(n) / 1000;
    const bytes = Buffer.from(Float32Array.from(polar(1, (-4 * Math.PI * 25 * seconds * 5.3e9) / 299_792_458)).buffer);
    return { kind: 'bytes', bytes, stamps: { timeSeconds: Float64Array.of(seconds) } };
  });
  const { dwells, warnings } = await framed({ gates: 1, ...settings }, items);
  const rays = await collect(from(dwells).pipe(estimateMoments()));
  expect(warnings).toHaveLength(warned);
  expect(rays.slice(-6).map((ray) => ray.velocityMps[0])).toEqual(times(6, () => expect.closeTo(25, 1)));
});
