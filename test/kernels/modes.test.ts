import { expect, test } from 'vitest';
import { Engine } from '../../src/kernels/wasm.js';
import { unfoldDualPrf } from '../../src/moments/modes/dual-prf.js';
import { Random } from '../../src/simulate/random.js';
import * as oracle from '../support/mode-oracles.js';
import { rayOf } from '../support/processor.js';
import { aliased, dwellOf, NYQUIST_MPS, polar, times } from '../support/signals.js';

const engine = new Engine();

test('unfolding dual PRF agrees with its scalar form, at the ends and beside missing gates too', () => {
  const random = new Random(5);
  let mends = 0;
  for (const gates of times(60, (k) => 1 + k)) {
    const [nyquist, besideNyquist] = gates % 2 ? [12, 9] : [9, 12];
    const [own, beside] = [nyquist, besideNyquist].map((limit) =>
      times(gates, (gate) =>
        random.uniform() < 0.1 ? Number.NaN : Math.fround(aliased(0.4 * gate + gates + 5 * random.uniform(), limit)),
      ),
    );
    const ray = { velocityMps: Float32Array.from(own), nyquistMps: nyquist };
    unfoldDualPrf(engine, ray, { velocityMps: Float32Array.from(beside), nyquistMps: besideNyquist }, 36);
    const { unfolded, mended } = oracle.unfoldDualPrf(own, beside, nyquist, besideNyquist, 36);
    expect([...ray.velocityMps]).toEqual(
      mended.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, 3))),
    );
    mends += mended.filter((value, gate) => !Object.is(value, unfolded[gate])).length;
  }
  expect(mends).toBeGreaterThan(20);
});

test.each([0, 70, -160])(
  'alternating H and V agree with their scalar form, as PHIDP climbs from %i°',
  (systemPhidpDeg) => {
    const random = new Random(systemPhidpDeg);
    const systemRadians = (systemPhidpDeg * Math.PI) / 180;
    const gates = times(101, (gate) => {
      const [level, step] = [10 ** (-3 * random.uniform()), random.phase()];
      return times(32, (n) => {
        const sample = Float32Array.from(
          polar(n % 2 ? 0.7 * level : level, step * n + (n % 2) * (systemRadians + 0.06 * gate)),
        );
        random.addNoise(sample, 0, level ** 2 * (gate % 7 ? 0.1 : 5));
        return [...sample];
      });
    });
    const ray = rayOf(dwellOf(gates, { polarisation: 'alternating', systemPhidpDeg, noiseDb: [-200, -200] }));
    for (const [gate, moments] of oracle.alternatingMoments(gates, NYQUIST_MPS, systemRadians).entries())
      for (const [name, value] of Object.entries(moments)) expect(ray[name][gate], name).toBeCloseTo(value, 2);
  },
);
