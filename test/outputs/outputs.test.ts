import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tabulate } from '../../src/kernels/table.js';
import { Engine } from '../../src/kernels/wasm.js';
import { rangeTimeFigure } from '../../src/plots/range-time.js';
import { RayHistory } from '../../src/plots/ray-history.js';
import { rayOf } from '../support/processor.js';
import { dwellOf, tone } from '../support/signals.js';

const ray = rayOf(dwellOf([tone(1, 8), tone(2, 8)]));

test('numbers are written to within half their last decimal', () => {
  const engine = new Engine();
  fc.assert(
    fc.property(
      fc.oneof(
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.integer().map((n) => n / 997),
      ),
      fc.nat(9),
      (value, decimals) => {
        const text = tabulate(engine, [{ text: '', values: [value], decimals }], 1);
        expect(Math.abs(Number(Buffer.from(text).toString()) - value)).toBeLessThanOrEqual(
          0.5000001 * 10 ** -decimals + Math.abs(value) * 1e-15,
        );
      },
    ),
    { numRuns: 3000 },
  );
});

test('a table has no needless digit or sign, and names what is missing', () => {
  const values = [
    0,
    -4e-4,
    0.9996,
    -12.0304,
    100,
    123_456_789_012.5,
    2e21,
    Number.NaN,
    Number.NEGATIVE_INFINITY,
    -3e15,
  ];
  const table = tabulate(
    new Engine(),
    [{ text: 'a text of over sixteen letters ', values, decimals: 3 }, { text: ';' }],
    10,
    'null',
  );
  expect(Buffer.from(table).toString().replaceAll('a text of over sixteen letters ', '')).toBe(
    '0;0;1;-12.03;100;123456789012.5;2e+21;null;null;-3000000000000000;',
  );
});

test('a long history stays bounded, covers the whole run, and hides no flag', () => {
  const history = new RayHistory();
  for (let k = 0; k < 10_000; k++)
    history.add({ ...ray, timeSeconds: k, flaggedHits: Float32Array.of(0, k === 777 ? 5 : 0) });
  expect(history.columns.length).toBeLessThanOrEqual(860);
  expect(history.columns.at(-1).endSeconds).toBeCloseTo(9999.008);
  expect(history.columns.filter((column) => column.flaggedHits[1] === 5)).toHaveLength(1);
});

test("a user's text stays text in a figure", () => {
  const history = new RayHistory();
  history.add(ray);
  expect(rangeTimeFigure('<b>&\u0001', [{ history }])).toContain('&lt;b&gt;&amp;\ufffd');
});
