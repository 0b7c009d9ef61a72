import { expect, test } from 'vitest';
import { robust } from '../../src/index.js';
import { Random } from '../../src/simulate/random.js';
import { groundDwell } from '../support/ground.js';
import { processDwell, rayOf } from '../support/processor.js';
import { mean } from '../support/signals.js';

const GATES = 256;
const rain = { powerDb: 15, velocityMps: 8, widthMps: 2 };

test.each([
  [16, { clutter: 'regression' }, 0.15, [0, 15]],
  [24, { clutter: 'regression' }, 0.15, [0, 23]],
  [32, { clutter: 'regression', clutterOrder: 7 }, 0.15, [0, 31]],
  [6, { clutter: 'mean' }, 0, [2]],
])('with %i hits and %j, a spike that the fit would follow is still found', (hits, options, widthMps, spikedHits) => {
  const dwell = groundDwell({ hits, gates: GATES, rain, clutter: { powerDb: 55, widthMps } });
  const random = new Random(hits);
  const spiked = Array.from({ length: GATES / 8 }, (_, k) => 8 * k);
  for (const [k, gate] of spiked.entries()) {
    const [at, phase] = [2 * (spikedHits[k % spikedHits.length] * GATES + gate), random.phase()];
    dwell.channels[0][at] += 200 * Math.cos(phase);
    dwell.channels[0][at + 1] += 200 * Math.sin(phase);
  }
  const { flaggedHits } = processDwell(dwell, robust(options), options).ray;
  expect(spiked.filter((gate) => flaggedHits[gate] === 0).length).toBeLessThan(2);
});

test.each([
  [60, 0.4],
  [70, 0.3],
])('clutter of %i dB that is %f m/s wide is not taken for a link', (powerDb, widthMps) => {
  const options = { clutter: 'adaptive' };
  const dwell = groundDwell({ hits: 64, gates: GATES, rain, clutter: { powerDb, widthMps } });
  expect(mean(processDwell(dwell, robust(options), options).ray.flaggedHits) / 64).toBeLessThan(0.02);
});

test.each([
  [16, 9],
  [16, 13],
  [8, 5],
])('with %i hits and a filter of order %i, clean rain keeps its power', (hits, clutterOrder) => {
  const options = { clutter: 'regression', clutterOrder };
  const dwell = groundDwell({ hits, gates: GATES, rain, clutter: { powerDb: -20, widthMps: 0 } });
  const { ray } = processDwell(dwell, robust(options), options);
  expect(mean(ray.flaggedHits) / hits).toBeLessThan(0.02);
  expect(mean(ray.powerDb)).toBeCloseTo(mean(rayOf(dwell, options).powerDb), 0);
});

test.each([
  [1023, 1],
  [600, 1.5],
])('in a dwell of %i hits, spikes far under wide clutter are found for the adaptive filter', (hits, ratio) => {
  const options = { clutter: 'adaptive' };
  const dwell = groundDwell({ hits, ratio, gates: 24, rain, clutter: { powerDb: 55, widthMps: 0.25 } });
  const random = new Random(hits);
  for (let at = 0; at < hits * 24; at++) if (random.uniform() < 0.01) random.addNoise(dwell.channels[0], at, 10 ** 4.9);
  const { powerDb, widthMps } = processDwell(dwell, robust(options), options).ray;
  expect(Math.abs(mean(powerDb) - rain.powerDb)).toBeLessThan(0.5);
  expect(Math.abs(mean(widthMps) - rain.widthMps)).toBeLessThan(0.5);
});
