import { describe, expect, test } from 'vitest';
import { formatRows, summaryRows } from '../../src/outputs/summary.js';
import { loadScene } from '../../src/simulate/presets.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { runOf } from '../support/devices.js';

const rain = [{ powerDb: -45, velocityMps: [-130, 130], widthMps: 4 }];
const tallyOf = async (scene, settings = {}) =>
  (await runOf(sceneFeed(loadScene({ version: 1, rain, ...scene })), { settings })).tally;
const reportOf = async (...trial) => (await tallyOf(...trial)).interferers.report();

describe('the report on interferers', () => {
  test.each([
    [1.0313e-3, 500],
    [0.3771e-3, 128],
    [2.9e-3, 700],
  ])('finds a PRT of %f s in %i gates', async (prtSeconds, gates) => {
    const found = await reportOf({
      radar: { gates },
      interferers: [{ powerDb: -20, prtSeconds, pulseWidthSeconds: 12e-6 }],
    });
    expect(found).toMatchObject([
      { kind: 'pulses', samples: 12, powerDb: expect.closeTo(-20, 0), overEchoDb: expect.closeTo(25, -0.3) },
    ]);
    expect(found[0].periodSeconds / prtSeconds).toBeCloseTo(1, 3);
  });

  test.each([
    [1, 7.3e-3, 1e-3],
    [1, 0.1234, 3e-3],
    [4, 23.7e-3, 1e-3],
  ])('with %i gates, finds bursts every %f s', async (gates, prtSeconds, pulseWidthSeconds) => {
    const [found] = await reportOf({
      dwells: 100,
      radar: { gates },
      interferers: [{ powerDb: -20, prtSeconds, pulseWidthSeconds }],
    });
    expect(found.periodSeconds / prtSeconds).toBeCloseTo(1, 2);
  });

  test.each([1, 4, 128])('invents no period for random spikes in %i gates', async (gates) => {
    const found = await reportOf({ dwells: 200, radar: { gates }, interferers: [{ powerDb: -20, share: 0.01 }] });
    expect(found).toMatchObject([{ kind: 'pulses', samples: 1, periodSeconds: undefined }]);
  });

  test.each([
    ['rain', { dwells: 200 }],
    ['rain, by a published detector', { dwells: 200 }, { detector: 'hattori' }],
    ['noise in one gate', { dwells: 3000, rain: [], radar: { gates: 1 } }],
    ['narrow rain', { dwells: 100, rain: [{ ...rain[0], powerDb: -25, widthMps: 0.7 }] }],
    ['clutter', { dwells: 50, clutter: [{ powerDb: -15 }] }],
    ['filtered clutter', { dwells: 50, clutter: [{ powerDb: -10, widthMps: 0.15 }] }, { clutter: 'adaptive' }],
    ['oversampled noise', { rain: [], noiseOversampling: 20, radar: { gates: 1000, hits: 16 } }],
    ['blanked hits', { blanking: { hits: [3, 9, 10, 20], depthDb: 40 } }],
  ])('names none in %s', async (_, scene, settings = {}) => {
    expect(await reportOf(scene, settings)).toEqual([]);
  });

  test('finds weak pulses, and a single spoke late in a long scan', async () => {
    const pulses = { prtSeconds: 0.3771e-3, pulseWidthSeconds: 30e-6 };
    expect(await reportOf({ interferers: [{ powerDb: -39, ...pulses }] })).toMatchObject([{ kind: 'pulses' }]);
    const spoke = { powerDb: -20, sectorsDeg: [[340, 341]], ...pulses };
    expect(await reportOf({ dwells: 360, scan: {}, interferers: [spoke] })).toMatchObject([
      { kind: 'pulses', samples: 30 },
    ]);
  });

  test('tells packets, and their share of the time', async () => {
    const found = await reportOf({
      radar: { gates: 500 },
      links: [{ powerDb: -20, duty: 0.4, packetSeconds: 100e-6 }],
    });
    expect(found).toMatchObject([{ kind: 'packets', duty: expect.closeTo(0.4, 1), powerDb: expect.closeTo(-20, 0) }]);
  });

  test.each([{ noiseDb: -60 }, {}])('tells a continuous one, with settings %j', async (settings) => {
    const links = [{ powerDb: -50, duty: 1, sectorsDeg: [[10, 15]] }];
    expect(await reportOf({ rain: [], scan: {}, links }, settings)).toMatchObject([
      { kind: 'continuous', dwells: 5, riseDb: expect.closeTo(10.4, -0.3) },
    ]);
  });

  test('tells a continuous one that is in V alone', async () => {
    const scene = { rain: [], radar: { channels: 2 }, links: [{ powerDb: -90, verticalDb: 40, duty: 1 }] };
    expect(await reportOf(scene, { noiseDb: -60 })).toMatchObject([
      { kind: 'continuous', riseDb: expect.closeTo(10.4, -0.3) },
    ]);
  });

  test('names --cancel-tones for a carrier that is left in, and not for one that is gone', async () => {
    const scene = { carriers: [{ powerDb: -30, frequencyOffsetHz: -250_300 }] };
    const summaryWith = async (settings) =>
      formatRows(summaryRows(await tallyOf(scene, settings), { detector: 'robust' }));
    expect(await summaryWith({})).toMatch(
      /carrier at -250.3 kHz in 32 dwells; -30 dB; left in, and --cancel-tones.*\nUntrusted +100%/,
    );
    expect(await summaryWith({ cancelTones: true })).toMatch(
      /carrier at -250.3 kHz in 32 dwells; -30 dB; cancelled\nNoise/,
    );
  });
});

test("a storm's weak fringe, where it fills a ray, is no continuous interferer", async () => {
  const { tally } = await runOf(
    sceneFeed(
      loadScene({ ...loadScene('storm'), dwells: 60, scan: { ...loadScene('storm').scan, startAzimuthDeg: 180 } }),
    ),
    { settings: { noiseDb: -70 } },
  );
  expect(tally.interferers.report().map(({ kind }) => kind)).toEqual(['pulses']);
});
