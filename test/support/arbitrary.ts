import fc from 'fast-check';
import { Random } from '../../src/simulate/random.js';
import { polar, times } from './signals.js';

/** Gates of noise, a tone and a few spikes, whose levels differ by up to 120 dB. Gate counts include odd ones. */
export const anyGates = (fewestHits = 3) =>
  fc
    .record({
      seed: fc.integer(),
      hits: fc.integer({ min: fewestHits, max: 70 }),
      gates: fc.integer({ min: 1, max: 23 }),
    })
    .map(({ seed, hits, gates }) => {
      const random = new Random(seed);
      return times(gates, () => {
        const level = 10 ** (-6 * random.uniform());
        const step = random.phase();
        return times(hits, (n) => {
          const sample = Float32Array.from(polar(level, step * n));
          random.addNoise(sample, 0, level ** 2 * (random.uniform() < 0.1 ? 200 : 0.3));
          return [...sample];
        });
      });
    });

/** Cuts bytes at arbitrary places. */
export function cutAt(bytes, shares) {
  const places = [0, ...shares.map((share) => Math.floor(share * bytes.length)).sort((a, b) => a - b), bytes.length];
  return places.slice(1).map((end, k) => bytes.subarray(places[k], end));
}

export const anyCuts = fc.array(
  fc.nat(9999).map((place) => place / 10_000),
  { maxLength: 40 },
);
