import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FIXTURE_SCENES, loadScene } from '../../src/simulate/presets.js';
import { writeScene } from '../../src/simulate/write-scene.js';
import { pulsepair } from '../support/command.js';
import { parseCsv, scratchFolder } from '../support/files.js';
import { abs, arg, lag } from '../support/oracles.js';
import { contentsOf, mean, NYQUIST_MPS, sceneDwells, seriesOf, times } from '../support/signals.js';

const file = scratchFolder();

test('rain has the autocorrelation of a Gaussian spectrum, and Rayleigh statistics', () => {
  const [dwell] = sceneDwells({
    dwells: 1,
    radar: { gates: 64, hits: 4096 },
    noiseDb: -100,
    rain: [{ powerDb: 0, velocityMps: 3, widthMps: 2 }],
  });
  const series = times(64, (gate) => seriesOf(dwell, gate));
  for (const k of [0, 1, 2, 4]) {
    const lags = series.map((x) => lag(x, k));
    expect(Math.abs(mean(lags.map(abs)) - Math.exp(-0.5 * ((Math.PI * 2 * k) / NYQUIST_MPS) ** 2))).toBeLessThan(0.015);
    expect(mean(lags.map(arg))).toBeCloseTo((-Math.PI * 3 * k) / NYQUIST_MPS, 1);
  }
  expect(mean(series.flat().map((sample) => Number(abs(sample) > 1)))).toBeCloseTo(1 / Math.E, 2);
});

test('an interferer with its own PRT spoils its duty cycle, and leaves the other samples as they were', () => {
  const scene = { dwells: 1, radar: { gates: 500, hits: 1000 } };
  const [quiet] = sceneDwells(scene);
  const [loud] = sceneDwells({
    ...scene,
    interferers: [{ powerDb: 0, prtSeconds: 0.7713e-3, pulseWidthSeconds: 50e-6 }],
  });
  expect(mean(loud.spoiled)).toBeCloseTo(50 / 771.3, 2);
  expect(loud.spoiled.every((flag, k) => flag === Number(loud.channels[0][2 * k] !== quiet.channels[0][2 * k]))).toBe(
    true,
  );
});

test.each([
  ['steady', 1],
  ['random', 0],
])('an interferer of %s phase has a lag-1 correlation of %i', (phase, correlation) => {
  const [dwell] = sceneDwells({
    dwells: 1,
    radar: { gates: 1, hits: 4096 },
    interferers: [{ powerDb: 0, share: 1, phase }],
  });
  expect(abs(lag(seriesOf(dwell), 1))).toBeCloseTo(correlation, 1);
});

test('simulate writes the truth, and marks lost pulses', async () => {
  const scene = {
    version: 1,
    dwells: 2,
    radar: { gates: 3 },
    rain: [{ powerDb: -30, velocityMps: [-2, 6] }],
    losses: [{ firstPulse: 30, pulses: 5 }],
  };
  await pulsepair('simulate', file('scene.json', scene), '--out', file('scene'));
  expect(parseCsv(readFileSync(file('scene.truth.csv'), 'utf8'))).toMatchObject({
    velocity_mps: [-2, 2, 6],
    snr_db: [30, 30, 30],
  });
  const { gaps, seconds } = await contentsOf(file('scene'));
  expect(gaps).toMatchObject([{ lostPulses: 5 }]);
  expect(seconds).toHaveLength(59);
  expect(seconds[30]).toBeCloseTo(0.035, 9);
});

test.each(Object.keys(FIXTURE_SCENES))('fixture %s is what the simulator makes', async (name) => {
  await writeScene(loadScene(name), file(name));
  expect(readFileSync(file(`${name}.sigmf-data`)).equals(readFileSync(`fixtures/${name}.sigmf-data`))).toBe(true);
});

test.each([
  [{ targets: [{ gate: 128, powerDb: 0, velocityMps: 0 }] }, /within 0 to 127/],
  [{ interferers: [{ powerDb: 0 }] }, /exactly one of/],
  [{ interferers: [{ powerDb: 0, hits: [32] }] }, /hit 32/],
])('impossible scene %# is refused', (scene, message) => {
  expect(() => loadScene({ version: 1, ...scene })).toThrow(message);
});
