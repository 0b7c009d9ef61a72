// The table of docs/clutter.md.
import { test } from 'vitest';
import { groundDwell } from '../support/ground.js';
import { rayOf } from '../support/processor.js';
import { expectUnder } from '../support/scores.js';
import { mean, NYQUIST_MPS } from '../support/signals.js';

/** The scenes are made at C band. Another band is the same samples with its velocities stretched. */
function biasesOf(
  { overRainDb, rainDb = 20, rainMps = 2, clutterMps = 0.15, nyquistMps = NYQUIST_MPS, ...scene },
  velocityMps,
) {
  const stretch = nyquistMps / NYQUIST_MPS;
  const dwell = groundDwell({
    gates: 1000,
    rain: { powerDb: rainDb, velocityMps: velocityMps / stretch, widthMps: rainMps / stretch },
    clutter: overRainDb === undefined ? undefined : { powerDb: rainDb + overRainDb, widthMps: clutterMps / stretch },
    ...scene,
  });
  const ray = rayOf(
    { ...dwell, radar: { ...dwell.radar, frequencyHz: dwell.radar.frequencyHz / stretch } },
    { clutter: 'adaptive' },
  );
  const foldOf = (error) => error - 2 * ray.nyquistMps * Math.round(error / 2 / ray.nyquistMps);
  return [
    10 * Math.log10(mean(ray.snrDb.map((db) => 10 ** (db / 10) || 0))) - rainDb,
    mean(ray.velocityMps.filter(Number.isFinite).map((velocity) => foldOf(velocity - velocityMps))),
    mean(ray.widthMps.filter(Number.isFinite)) - rainMps,
  ];
}

test.each([
  ['rain 1 m/s wide and no clutter', { rainMps: 1 }],
  ['the same with 16 hits', { rainMps: 1, hits: 16 }],
  ['clutter as strong as the rain', { overRainDb: 0 }],
  ['20 dB over it', { overRainDb: 20 }],
  ['50 dB over it', { overRainDb: 50 }],
  ['rain 1 m/s wide', { overRainDb: 50, rainMps: 1 }],
  ['a tenth of the hits with weight 0', { overRainDb: 50, spoiled: 0.1 }],
  ['rain 5 dB over the noise', { overRainDb: 55, rainDb: 5 }],
  ['clutter 0.5 m/s wide', { overRainDb: 40, clutterMps: 0.5 }],
  ['16 hits', { overRainDb: 40, hits: 16 }],
  ['32 hits', { overRainDb: 40, hits: 32 }],
  ['256 hits', { overRainDb: 40, hits: 256, gates: 60 }],
  ['S band', { overRainDb: 40, nyquistMps: 27, clutterMps: 0.28 }],
  ['X band', { overRainDb: 40, nyquistMps: 8, clutterMps: 0.28 }],
  ['a 2/3 stagger', { overRainDb: 40, ratio: 1.5 }],
])('the worst biases of adaptive, with %s', (_, scene) => {
  const biases = [0, 2, 4, 7].map((velocityMps) => biasesOf(scene, velocityMps));
  const worst = (k) => Math.max(...biases.map((bias) => Math.abs(bias[k])));
  expectUnder({ 'power, dB': [worst(0), 1.5], 'velocity, m/s': [worst(1), 1], 'width, m/s': [worst(2), 0.5] });
});
