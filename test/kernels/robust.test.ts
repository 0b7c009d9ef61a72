import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bigEndianFloats } from '../../src/kernels/byte-order.js';
import { Engine } from '../../src/kernels/wasm.js';
import { anyGates } from '../support/arbitrary.js';
import { lag, unfilteredPhase } from '../support/oracles.js';
import { rayOf } from '../support/processor.js';
import { compare, expectAgreement, taking } from '../support/robust/agreement.js';
import { STAGGER } from '../support/robust/bench.js';
import { lessPolynomial } from '../support/robust/polynomial.js';
import { aliased, dwellOf, NYQUIST_MPS, sceneDwells, seriesOf, times } from '../support/signals.js';

const compareAny = (fewestHits, settings) =>
  fc.sample(anyGates(fewestHits)).flatMap((gates) => compare(gates, settings));

test.each([
  ['none', 0],
  ['mean', 1],
  ['regression', 4],
])('robust agrees with its scalar form, with clutter filter %s', (clutter, terms) => {
  expectAgreement(compareAny(terms > 1 ? 20 : 5, { options: { clutter, clutterOrder: 3 }, terms }));
});

test('and with a staggered PRT', () => {
  expectAgreement(compareAny(6, { options: {}, radar: STAGGER }));
});

test('and where it screens', () => {
  const rain = [{ powerDb: [-120, 0], velocityMps: [-14, 14], widthMps: 3 }];
  const interferers = [
    { powerDb: 20, share: 0.01 },
    { powerDb: -52, hits: [9], gates: [60, 75] },
  ];
  const dwells = sceneDwells({ dwells: 6, radar: { gates: 131 }, noiseDb: -130, rain, interferers }).map((dwell) =>
    compare(
      times(131, (gate) => seriesOf(dwell, gate)),
      { options: {} },
    ),
  );
  expect(Math.max(...dwells.map((verdicts) => taking(verdicts, 'screened').length / 131))).toBeGreaterThan(0.6);
  expectAgreement(dwells.flat());
});

test('the regression filter agrees with least squares', () => {
  fc.assert(
    fc.property(anyGates(16), fc.nat(7), (gates, clutterOrder) => {
      const { powerDb } = rayOf(dwellOf(gates), { clutter: 'regression', clutterOrder });
      gates.forEach((x, gate) => {
        const rest = lessPolynomial(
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
        lessPolynomial(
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
      const bytes = Buffer.from(bigEndianFloats(new Engine(), values, -9999));
      expect(times(values.length, (k) => bytes.readFloatBE(4 * k))).toEqual(
        [...values].map((value) => (Number.isNaN(value) ? -9999 : value)),
      );
    }),
  );
});
