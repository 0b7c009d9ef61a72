import fc from 'fast-check';
import { expect, test } from 'vitest';
import { robust } from '../../src/index.js';
import { bigEndianFloats } from '../../src/kernels/byte-order.js';
import { cleanDwell, rayOf } from '../../src/pipeline/process.js';
import { anyGates } from '../support/arbitrary.js';
import { lag, unfilteredPhase } from '../support/oracles.js';
import * as oracle from '../support/robust-oracle.js';
import { aliased, dwellOf, NYQUIST_MPS, sceneDwells, seriesOf, times } from '../support/signals.js';

/** Rounding can tip a verdict that is on its threshold, so gates are counted, not asserted one by one. */
function compare(gates, options, terms, tally, longPrtSeconds?) {
  const cleaned = cleanDwell(dwellOf(gates, { longPrtSeconds }), robust(options));
  const expected = oracle.robust(gates, terms, longPrtSeconds !== undefined);
  expected.gates.forEach(({ flags, weights, y, echoPower }, gate) => {
    const agrees = seriesOf(cleaned, gate).every(([i, q], hit) => {
      const at = hit * gates.length + gate;
      const isFilledAlike = Math.hypot(i - y[hit][0], q - y[hit][1]) < 0.02 * Math.sqrt(echoPower);
      return cleaned.flags[at] === flags[hit] && Math.abs(cleaned.weights[at] - weights[hit]) < 0.01 && isFilledAlike;
    });
    tally.gates++;
    tally.flagged += Number(flags.includes(1));
    tally.differing += Number(!agrees);
  });
  return expected.screenedShare;
}

function expectAgreement({ gates, flagged, differing }) {
  expect(flagged / gates).toBeGreaterThan(0.2);
  expect(differing / gates).toBeLessThan(0.01);
}

test.each([
  ['none', 0],
  ['mean', 1],
  ['regression', 4],
])('robust agrees with its scalar form, with clutter filter %s', (clutter, terms) => {
  const tally = { gates: 0, flagged: 0, differing: 0 };
  fc.assert(
    fc.property(
      anyGates(terms > 1 ? 20 : 5),
      (gates) => void compare(gates, { clutter, clutterOrder: 3 }, terms, tally),
    ),
  );
  expectAgreement(tally);
});

test('and with a staggered PRT', () => {
  const tally = { gates: 0, flagged: 0, differing: 0 };
  fc.assert(fc.property(anyGates(6), (gates) => void compare(gates, {}, 0, tally, 1.5e-3)));
  expectAgreement(tally);
});

test('and where it screens', () => {
  const rain = [{ powerDb: [-120, 0], velocityMps: [-14, 14], widthMps: 3 }];
  const interferers = [
    { powerDb: 20, share: 0.01 },
    { powerDb: -52, hits: [9], gates: [60, 75] },
  ];
  const tally = { gates: 0, flagged: 0, differing: 0 };
  const shares = sceneDwells({ dwells: 6, radar: { gates: 131 }, noiseDb: -130, rain, interferers }).map((dwell) =>
    compare(
      times(131, (gate) => seriesOf(dwell, gate)),
      {},
      0,
      tally,
    ),
  );
  expect(Math.max(...shares)).toBeGreaterThan(0.6);
  expectAgreement(tally);
});

test('the regression filter agrees with least squares', () => {
  fc.assert(
    fc.property(anyGates(16), fc.nat(7), (gates, clutterOrder) => {
      const { powerDb } = rayOf(dwellOf(gates), { clutter: 'regression', clutterOrder });
      gates.forEach((x, gate) => {
        const rest = oracle.lessPolynomial(
          x,
          x.map(() => 1),
          clutterOrder + 1,
        );
        expect(powerDb[gate]).toBeCloseTo(10 * Math.log10(lag(rest, 0)[0]), 2);
      });
    }),
  );
});

test("the correction for the filter's notch agrees with its scalar form", () => {
  fc.assert(
    fc.property(anyGates(24), (gates) => {
      const filtered = (x) =>
        oracle.lessPolynomial(
          x,
          x.map(() => 1),
          4,
        );
      const filter = gates[0].map((_, n) =>
        filtered(gates[0].map((_, k) => [Number(k === n), 0])).map(([value]) => value),
      );
      const { velocityMps } = rayOf(dwellOf(gates), { clutter: 'regression', clutterOrder: 3 });
      for (const [gate, x] of gates.entries()) {
        expect(aliased(velocityMps[gate] + (NYQUIST_MPS / Math.PI) * unfilteredPhase(filtered(x), filter))).toBeCloseTo(
          0,
          1.5,
        );
      }
    }),
    { numRuns: 15 },
  );
});

test('floats are turned big-endian, with a stand-in for NaN', () => {
  fc.assert(
    fc.property(fc.float32Array({ maxLength: 41 }), (values) => {
      const bytes = Buffer.from(bigEndianFloats(values, -9999));
      expect(times(values.length, (k) => bytes.readFloatBE(4 * k))).toEqual(
        [...values].map((value) => (Number.isNaN(value) ? -9999 : value)),
      );
    }),
  );
});
