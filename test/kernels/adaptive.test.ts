import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Bench } from '../../src/moments/adaptive/bench.js';
import { profilesOf } from '../../src/moments/adaptive/profiles.js';
import { measureLags } from '../../src/moments/lags.js';
import { Random } from '../../src/simulate/random.js';
import * as oracle from '../support/adaptive-oracles.js';
import { anyGates } from '../support/arbitrary.js';
import { kernels, processor } from '../support/processor.js';
import { dwellOfIq, interleave, NYQUIST_MPS, times } from '../support/signals.js';

const anyRatio = fc.constantFrom(1, 1.5);
const weightsOf = (hits, gate) => times(hits, (hit) => [1, 1, 0, 1, 0.4, 1, 1, 1, 1, 1, 1][(hit + gate) % 11]);

/** Loads weighted gates as H, and the same reversed in time as V. Returns them in the workspace's unit. */
function load(anyLength, ratio) {
  const hits = anyLength[0].length - (ratio === 1 ? 0 : anyLength[0].length % 2);
  const h = anyLength.map((x) => x.slice(0, hits));
  const channels = [h, h.map((x) => [...x].reverse())];
  const dwell = dwellOfIq(
    channels.map((gates) => interleave(gates)),
    hits,
    { longPrtSeconds: ratio === 1 ? undefined : ratio * 1e-3 },
  );
  const weights = interleave(h.map((_, gate) => weightsOf(hits, gate)));
  const workspace = processor.load({ ...dwell, weights, flags: new Uint8Array(weights.length) });
  const scaled = channels.map((gates) =>
    gates.map((x) => x.map((sample) => sample.map((part) => part / workspace.scale))),
  );
  const pulseTimes = times(hits, (n) => (n >> 1) * (1 + ratio) + (n % 2));
  return { workspace, bench: new Bench(workspace), channels: scaled, hits, pulseTimes };
}

function expectClose(actual, expected, unit) {
  expect(Math.max(...expected.map((value, k) => Math.abs(actual[k] - value))) / unit).toBeLessThan(1e-4);
}

describe('each kernel of the adaptive clutter filter agrees with its scalar form', () => {
  test('the screen', () => {
    const verdicts = [0, 0];
    fc.assert(
      fc.property(anyGates(16), fc.integer({ min: 1, max: 4 }), (gates, blocks) => {
        const { workspace, bench, channels, hits } = load(gates, 1);
        const [{ i, q }] = workspace.channels;
        const { r0 } = measureLags(workspace, 0);
        kernels().screenClutter(
          i.byteOffset,
          q.byteOffset,
          workspace.weightsAddress,
          r0.byteOffset,
          blocks,
          bench.suspects.byteOffset,
        );
        channels[0].forEach((x, gate) => {
          const figure = oracle.screen(x, weightsOf(hits, gate), blocks);
          if (Math.abs(figure - 1) > 1e-3) expect(bench.suspects[gate]).toBe(Number(figure > 1));
          verdicts[bench.suspects[gate]]++;
        });
      }),
      { numRuns: 25 },
    );
    expect(Math.min(...verdicts)).toBeGreaterThan(10);
  });

  test('loading, turning, peeling terms, and the sums over pairs', () => {
    fc.assert(
      fc.property(
        anyGates(16),
        anyRatio,
        fc.integer({ min: 1, max: 8 }),
        fc.constantFrom(0, 0.3),
        (gates, ratio, terms, radians) => {
          const { bench, channels, hits, pulseTimes } = load(gates, ratio);
          const gate = gates.length - 1;
          const weights = weightsOf(hits, gate);
          const worth = bench.analyse(gate, 9, radians);
          expect(worth).toBeCloseTo(oracle.sum(weights) ** 2 / oracle.sum(weights.map((weight) => weight ** 2)), 3);

          const series = channels.map((own) => oracle.turned(own[gate], pulseTimes, radians));
          const [h, v] = series.map((x) => oracle.peel(x, weights, pulseTimes, terms));
          const unit = oracle.sum(series[0].flat().map((part) => part ** 2)) / hits;
          expectClose(
            bench.energies,
            h.energies.map((energy, k) => energy + v.energies[k]),
            unit * hits,
          );
          bench.layout.pairs.forEach((pairs, kind) => {
            const { same, lagged } = oracle.pairMeans(v.rest, v.rest, weights, pairs);
            const { power, real, imaginary } = bench.measure(1, terms, kind);
            expectClose([power, real, imaginary], [same[0], ...lagged], unit);
          });
          expectClose(
            bench.measureAcross(terms),
            oracle.pairMeans(h.rest, v.rest, weights, bench.layout.pairs[0]).same,
            unit,
          );
        },
      ),
      { numRuns: 25 },
    );
  });

  test('what the filter leaves of a Gaussian echo', () => {
    const anyEcho = fc.tuple(fc.integer({ min: -60, max: 60 }), fc.constantFrom(1e-4, 0.02, 0.5));
    fc.assert(
      fc.property(
        fc.integer({ min: 12, max: 22 }),
        anyRatio,
        fc.integer({ min: 1, max: 8 }),
        fc.nat(2),
        anyEcho,
        (length, ratio, terms, kind, [tenths, spread]) => {
          const { bench, pulseTimes } = load([times(length, () => [1, 0])], ratio);
          const expected = oracle.filteredEcho(pulseTimes, terms, bench.layout.pairs[kind], tenths / 10, spread);
          expectClose(Object.values(bench.expectEcho(terms, kind, tenths / 10, spread)), Object.values(expected), 1);
        },
      ),
      { numRuns: 25 },
    );
  });

  test('the likeliest profile', () => {
    const { bench } = load([times(24, () => [1, 0])], 1);
    const profiles = profilesOf(bench.layout, NYQUIST_MPS);
    const random = new Random(1);
    for (let trial = 0; trial < 25; trial++) {
      const energies = times(profiles.terms, (k) => -Math.log(random.uniform()) * (1 + 10 ** (trial / 3 - k)));
      bench.energies.set(energies);
      const costs = oracle.profileCosts(profiles, energies);
      const [first, end] = [trial, profiles.falls.length - trial];
      const { profile, cost } = bench.match(profiles, first, end);
      expect(cost).toBeCloseTo(Math.min(...costs.slice(16 * first, 16 * end)), 2);
      expect(costs[profile]).toBeCloseTo(cost, 2);
    }
  });
});
