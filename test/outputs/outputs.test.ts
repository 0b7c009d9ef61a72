import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextBuffer } from '../../src/outputs/text-buffer.js';
import { rangeTimeFigure } from '../../src/plots/range-time.js';
import { RayHistory } from '../../src/plots/ray-history.js';
import { rayOf } from '../support/processor.js';
import { dwellOf, tone } from '../support/signals.js';

const ray = rayOf(dwellOf([tone(1, 8), tone(2, 8)]));

test('numbers are written to within half their last decimal', () => {
  const text = new TextBuffer();
  fc.assert(
    fc.property(
      fc.oneof(
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.integer().map((n) => n / 997),
      ),
      fc.nat(9),
      (value, decimals) => {
        text.number(value, decimals);
        expect(Math.abs(Number(Buffer.from(text.take()).toString()) - value)).toBeLessThanOrEqual(
          0.5000001 * 10 ** -decimals + Math.abs(value) * 1e-15,
        );
      },
    ),
    { numRuns: 3000 },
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
