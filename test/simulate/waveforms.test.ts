import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { assertCase, writeOutputs } from '../../src/index.js';
import { rangeDopplerOf } from '../../src/moments/spectrum.js';
import { loadScene } from '../../src/simulate/presets.js';
import { writeScene } from '../../src/simulate/write-scene.js';
import { scratchFolder } from '../support/files.js';
import { dwellOf, NYQUIST_MPS, polar, times, tone } from '../support/signals.js';

const file = scratchFolder();
file('pulse.cf32', Float32Array.from(times(40, (n) => polar(1, (Math.PI * n * n) / 40)).flat()));
const sceneOf = (radar, stream?) => ({
  version: 1,
  dwells: 2,
  radar: { gates: 300, prtSeconds: 0.25e-3, gateSpacingMetres: 75, ...radar },
  noiseDb: -50,
  targets: [{ gate: 120, powerDb: -30, velocityMps: 20 }],
  stream,
});

test.each([
  [{ waveform: 'lfm', bandwidthHz: -1e6, pulseWidthSeconds: 30e-6 }, {}],
  [{ waveform: 'lfm', bandwidthHz: 1e6, pulseWidthSeconds: 30e-6, channels: 2 }, undefined],
  [{ waveform: 'barker13', pulseWidthSeconds: 13e-6 }, { magnetron: true }],
  [{ waveform: 'pulse.cf32' }, {}],
])('a scene sends %j, and its target comes back where it was put', async (radar, stream) => {
  const at = { gates: [120, 120], equals: 'truth' };
  const expected = [
    { check: 'velocity', ...at, within: 0.2 },
    { check: 'power', ...at, within: 0.5 },
  ];
  await expect(
    assertCase({ version: 1, input: file('scene.json', sceneOf(radar, stream)), expect: expected }),
  ).resolves.not.toThrow();
});

test('a range-Doppler map has each tone at its gate and velocity, and is drawn', async () => {
  const { powers, rows, columns } = rangeDopplerOf(
    dwellOf([tone(-NYQUIST_MPS / 2, 32, 0.1), tone(NYQUIST_MPS / 4, 32, 1)]),
    1,
    32,
  );
  expect([rows, columns, powers[8 * 2], powers[20 * 2 + 1]]).toEqual([
    32,
    2,
    expect.closeTo(0.01, 5),
    expect.closeTo(1, 5),
  ]);
  await writeScene(loadScene(sceneOf({ waveform: 'barker13' })), file('coded'));
  await writeOutputs(file('coded'), { out: file('map.doppler.png') });
  expect(decode(readFileSync(file('map.doppler.png')))).toMatchObject({ width: 1032, height: 684 });
});
