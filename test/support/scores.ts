import { expect } from 'vitest';
import { robust } from '../../src/index.js';
import { loadScene } from '../../src/simulate/presets.js';
import { truthOf } from '../../src/simulate/truth.js';
import { processDwell } from './processor.js';
import { aliased, dwellOfIq, NYQUIST_MPS, rms } from './signals.js';

/** Holds each figure under its limit. With PULSEPAIR_SCORES set it prints them, for the docs. */
export function expectUnder(figures) {
  if (process.env.PULSEPAIR_SCORES) {
    const shown = Object.entries(figures).map(([name, [value]]) => `${name} ${value.toFixed(2)}`);
    process.stdout.write(`${expect.getState().currentTestName}: ${shown.join(', ')}\n`);
  }
  for (const [name, [value, limit]] of Object.entries(figures)) expect.soft(value, name).toBeLessThan(limit);
}

export const cleanedRays = (dwells, options = {}) =>
  dwells.map((dwell) => processDwell(dwell, robust(options), options).ray);

/** A field of every ray, in the chosen gates. */
export const valuesOf = (rays, field, isChosen = () => true) =>
  rays.flatMap((ray) => [...ray[field]].filter((_, gate) => isChosen(gate)));

export const percentOf = (values, holds) => (100 * values.filter(holds).length) / values.length;

export const trueVelocities = (scene) => truthOf(loadScene({ version: 1, ...scene })).velocityMps;

/** In the gates that hold an echo. A missing velocity is a whole Nyquist velocity off. */
export const velocityError = (rays, truth) =>
  rms(
    rays.flatMap((ray) =>
      [...truth].flatMap((velocity, gate) => {
        if (Number.isNaN(velocity)) return [];
        return Number.isNaN(ray.velocityMps[gate]) ? NYQUIST_MPS : aliased(ray.velocityMps[gate] - velocity);
      }),
    ),
  );

/** The clean dwells with what `spoiled` adds to them, made stronger by so many decibels. */
export const mixed = (clean, spoiled, gainDb) =>
  clean.map((dwell, k) => {
    const [[iq], [added], gain] = [dwell.channels, spoiled[k].channels, 10 ** (gainDb / 20)];
    const sum = new Float32Array(iq.length);
    for (let n = 0; n < iq.length; n++) sum[n] = iq[n] + gain * (added[n] - iq[n]);
    return dwellOfIq(sum, dwell.hits, dwell.radar);
  });

/** The dwells with no weight on the samples that interference touched. */
export const withOracle = (clean, spoiled) =>
  clean.map((dwell, k) => ({
    ...dwell,
    flags: spoiled[k].spoiled,
    weights: Float32Array.from(spoiled[k].spoiled, (flag) => 1 - flag),
  }));
