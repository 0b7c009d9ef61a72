import { of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { conventional, estimateMoments, hattori, rejectInterference, vaisala } from '../../src/index.js';
import { conditionsSchema, scoreAt } from '../../src/simulate/experiment.js';
import { abs, arg } from '../support/oracles.js';
import { cleanDwell } from '../support/processor.js';
import { collect, dwellOf, NYQUIST_MPS, polar, sceneDwells, seriesOf, tone } from '../support/signals.js';

/** Runs a detector on one gate, given as amplitudes and phases. */
function clean(detector, amplitudes, phases = [], radar?) {
  const cleaned = cleanDwell(
    dwellOf([amplitudes.map((amplitude, n) => polar(amplitude, phases[n] ?? 0))], radar),
    detector,
  );
  const rounded = (value) => Math.round(value * 1e4) / 1e4 + 0;
  const series = seriesOf(cleaned);
  return {
    flags: cleaned.flags.join(''),
    amplitudes: series.map(abs).map(rounded),
    phases: series.map(arg).map(rounded),
  };
}

// 10 dB is an amplitude ratio of 3.162, so 3 is under each default threshold and 4 is over it.
describe('conventional', () => {
  test.each([
    ['a rise is replaced by the last output', [1, 2, 8, 2], '0010', [1, 2, 2, 2]],
    ['so is a fall', [4, 4, 1, 4], '0010', [4, 4, 4, 4]],
    ['a step under thr2 passes', [1, 1, 3, 1], '0000', [1, 1, 3, 1]],
    ['hit 2 passes, and its step shields hit 3', [1, 9, 1, 1], '0000', [1, 9, 1, 1]],
    ['the second of a run passes, as r(n−1) is over thr1', [1, 1, 9, 9, 9], '00100', [1, 1, 1, 9, 9]],
    ['the ratio is to the output, not the input', [1, 1, 9, 1, 9], '00101', [1, 1, 1, 1, 1]],
    ['zeros give no NaN', [0, 0, 0, 1], '0001', [0, 0, 0, 0]],
  ])('%s', (_, input, flags, amplitudes) => {
    expect(clean(conventional(), input)).toMatchObject({ flags, amplitudes });
  });

  test('thr1 judges the previous step and thr2 the present one', () => {
    expect(clean(conventional({ thr1Db: 5 }), [1, 2, 8]).flags).toBe('000');
    expect(clean(conventional({ thr2Db: 5 }), [1, 2, 4]).flags).toBe('001');
  });
});

describe('hattori', () => {
  test.each([
    ['p and q together flag a hit, which takes the mean amplitude so far', [1, 2, 8, 2], '0010', [1, 2, 1.5, 2]],
    ['p alone does not', [2, 1, 4], '000', [2, 1, 4]],
    ['q alone does not', [1, 2, 4], '000', [1, 2, 4]],
    ['a fall passes', [4, 4, 1], '000', [4, 4, 1]],
    ['s and t carry a run on', [1, 1, 9, 9, 9, 1], '001110', [1, 1, 1, 1, 1, 1]],
    ['s alone does not: 5/1.5 passes thr4, 5/2 fails thr3', [1, 2, 9, 5], '0010', [1, 2, 1.5, 5]],
    ['t alone does not: 4/1 passes thr3, 4/1.5 fails thr4', [2, 1, 9, 4], '0010', [2, 1, 1.5, 4]],
    ['s and t count only straight after a flag', [1, 1, 9, 1, 9], '00100', [1, 1, 1, 1, 9]],
    ['hits 1 and 2 pass', [9, 9, 1, 1], '0000', [9, 9, 1, 1]],
    ['zeros give no NaN', [0, 0, 1, 0], '0010', [0, 0, 0, 0]],
  ])('%s', (_, input, flags, amplitudes) => {
    expect(clean(hattori(), input)).toMatchObject({ flags, amplitudes });
  });

  test('each threshold belongs to its own ratio', () => {
    expect(clean(hattori({ thr1Db: 5 }), [2, 1, 4]).flags).toBe('001');
    expect(clean(hattori({ thr2Db: 5 }), [1, 2, 4]).flags).toBe('001');
    expect(clean(hattori({ thr3Db: 5 }), [1, 2, 9, 5]).flags).toBe('0011');
    expect(clean(hattori({ thr4Db: 5 }), [2, 1, 9, 4]).flags).toBe('0011');
  });

  test('a constant α: A(3) = 0.75·1 + 0.25·2, A(4) = 0.75·1.25 + 0.25·3', () => {
    expect(clean(hattori({ alpha: 0.75 }), [1, 2, 3, 20]).amplitudes[3]).toBe(1.6875);
  });

  test('with β = 0 the last phase step goes on through a run', () => {
    expect(clean(hattori(), [1, 1, 1, 9, 9], [0, 0.2, 0.7, 3, 3]).phases).toEqual([0, 0.2, 0.7, 1.2, 1.7]);
  });

  test('with β = 0.5, ψ(3) is the mean of the steps 0.2 and 0.5', () => {
    expect(clean(hattori({ beta: 0.5 }), [1, 1, 1, 9], [0, 0.2, 0.7, 3]).phases[3]).toBe(1.05);
  });

  test('steps of 3.0 and 3.3 average to 3.15, on the near branch, and not to 0', () => {
    expect(clean(hattori({ beta: 0.5 }), [1, 1, 1, 9], [0, 3, 6.3, 0]).phases[3]).toBeCloseTo(9.45 - 4 * Math.PI, 3);
  });
});

describe('the experiment of Hattori et al.', () => {
  const conditions = conditionsSchema.parse({ trials: 4000, detectors: ['none', 'conventional', 'hattori'] });

  // An independent implementation, 100,000 trials: correct, false and missed in percent, then the RMS error in m/s.
  test.each([
    [100, 0.96, [91.9, 8.1, 0.0, 1.16], [98.9, 1.1, 0.0, 0.99]],
    [0, 1.22, [71.4, 6.2, 22.4, 1.43], [74.9, 0.7, 24.4, 1.26]],
    [-10, 5.07, [69.7, 8.7, 21.6, 4.07], [80.5, 0.8, 18.8, 4.8]],
    [-15, 7.1, [69.8, 10.3, 19.9, 4.95], [95.1, 0.8, 4.1, 3.75]],
    [-20, 7.83, [69.9, 10.6, 19.5, 5.31], [99.2, 0.8, 0.0, 1.54]],
    [-100, 8.18, [69.9, 10.6, 19.5, 5.59], [99.2, 0.8, 0.0, 1.51]],
  ])('at SIR %i dB', (sirDb, plainError, ...expected) => {
    const [none, ...scores] = scoreAt(sirDb, conditions);
    // About three standard errors of 4,000 trials.
    const [shareTolerance, errorTolerance] = [0.45, 0.07];
    expect(Math.abs(none.rmsErrorMps / plainError - 1)).toBeLessThan(errorTolerance);
    scores.slice(0, 2).forEach(({ correct, falselyFlagged, missed, rmsErrorMps }, method) => {
      for (const [k, share] of [correct, falselyFlagged, missed].entries()) {
        expect(Math.abs(100 * share - expected[method][k])).toBeLessThan(shareTolerance);
      }
      expect(Math.abs(rmsErrorMps / expected[method][3] - 1)).toBeLessThan(errorTolerance);
    });
  });
});

describe("Vaisala's filters", () => {
  test.each([
    [1, [4, 4, 1], '001'],
    [2, [4, 4, 1], '000'],
    [2, [3, 1, 4], '001'],
    [3, [3, 1, 4], '000'],
    [3, [3, 1, 8], '001'],
    [3, [4, 1, 99], '000'],
  ])('algorithm %i on %j flags %s', (algorithm, input, flags) => {
    expect(clean(vaisala(algorithm), input).flags).toBe(flags);
  });

  test('algorithms 2 and 3 raise weak hits to the noise level, and algorithm 1 does not', () => {
    const flags = [1, 2, 3].map((algorithm) => clean(vaisala(algorithm), [0.1, 0.1, 2], [], { noiseDb: [0] }).flags);
    expect(flags).toEqual(['001', '000', '000']);
  });

  // SNR 10 dB, width 0.1 of Nyquist, 2% of hits spoiled 16 dB over the weather, and no noise floor.
  const dwells = sceneDwells(
    {
      dwells: 8,
      radar: { gates: 64, hits: 2048 },
      noiseDb: -10,
      rain: [{ powerDb: 0, velocityMps: 0, widthMps: 0.1 * NYQUIST_MPS }],
      interferers: [{ powerDb: 16, share: 0.02 }],
    },
    { noiseDb: [-200] },
  );

  test.each([
    [6, 10.91, 4.06, 3.48],
    [10, 4.01, 1.42, 0.79],
    [12, 2.53, 0.85, 0.33],
    [14, 1.7, 0.54, 0.14],
    [20, 0.65, 0.14, 0.01],
  ])("at %i dB they give Vaisala's false alarms of %f, %f and %f percent", (db, ...published) => {
    published.forEach((percent, k) => {
      let alarms = 0;
      for (const dwell of dwells) {
        const { flags } = cleanDwell(dwell, vaisala(k + 1, { c1Db: db, c2Db: db }));
        alarms += flags.reduce((sum, flag, at) => sum + (flag & ~dwell.spoiled[at]), 0);
      }
      const measured = (100 * alarms) / (8 * 64 * 2048);
      expect(Math.abs(measured - percent)).toBeLessThan(0.04 + 0.03 * percent);
    });
  });
});

test("a user's own detector is applied, flagged and counted", async () => {
  const blanker = {
    name: 'blanker',
    clean({ hits, gates, stride, i, q, flags }) {
      for (let gate = 0; gate < gates; gate++) {
        const at = (hits - 1) * stride + gate;
        [i[at], q[at], flags[at]] = [0, 0, 1];
      }
    },
  };
  const [ray] = await collect(
    of(dwellOf([tone(3, 4), tone(3, 4)])).pipe(rejectInterference(blanker), estimateMoments()),
  );
  expect([...ray.flaggedHits]).toEqual([1, 1]);
  expect(ray.powerDb[1]).toBeCloseTo(10 * Math.log10(3 / 4), 4);
});
