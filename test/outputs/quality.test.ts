import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { csvEncoder } from '../../src/outputs/csv.js';
import { jsonLinesEncoder } from '../../src/outputs/json-lines.js';
import { planFigure, SweepPlan } from '../../src/plots/plan.js';
import { rangeTimeFigure } from '../../src/plots/range-time.js';
import { RayHistory } from '../../src/plots/ray-history.js';
import { parseCsv } from '../support/files.js';
import { rayOf } from '../support/processor.js';
import { dwellOf, times, tone } from '../support/signals.js';

const [MAGENTA, BLACK, GREEN] = [0xff00c8ff, 0x000000ff, 0x009e73ff];

function plainRay(gates) {
  const rangeMetres = Float64Array.from(times(gates, (gate) => 150 * gate));
  return rayOf(
    dwellOf(
      times(gates, () => tone(1, 8)),
      { rangeMetres },
    ),
  );
}

const marked = (ray, bitsAt) => ({ ...ray, quality: ray.quality.map((_, gate) => bitsAt(gate)) });

/** For each panel of a figure, leaving out its colour bars: the [x, y] of the pixels of one colour. */
function pixelsOf(svg, colour) {
  const images = [...svg.matchAll(/base64,([^"]+)/g)].map(([, text]) => decode(Buffer.from(text, 'base64')));
  return images
    .filter(({ width }) => width > 100)
    .map(({ width, data }) => {
      const [bytes, found] = [Buffer.from(data), []];
      for (let at = 0; at < bytes.length; at += 4)
        if (bytes.readUInt32BE(at) === colour) found.push([(at / 4) % width, Math.floor(at / 4 / width)]);
      return found;
    });
}

test.each([
  [Number.NaN, 'flagged_hits,quality'],
  [10, 'flagged_hits,azimuth_deg,elevation_deg,quality'],
])('with azimuth %d, the CSV ends in %s', (azimuthDeg, ending) => {
  const text = String(csvEncoder({ feed: {} })({ ...marked(plainRay(32), (gate) => gate), azimuthDeg }));
  expect(text.split('\n')[0].split(',sqi,')[1]).toBe(ending);
  expect(parseCsv(text).quality).toEqual(times(32, (gate) => gate));
});

test('JSON Lines has a list of the quality', () => {
  expect(JSON.parse(String(jsonLinesEncoder()(marked(plainRay(3), (gate) => 9 * gate)))).quality).toEqual([0, 9, 18]);
});

test('one untrusted gate in a long run shows in its place, also in a narrow panel', () => {
  const [ray, history] = [plainRay(450), new RayHistory()];
  // Neighbouring columns, of which a panel this narrow samples only one.
  const spots = { 1001: 100, 1003: 300 };
  for (let dwell = 0; dwell < 1700; dwell++)
    history.add({ ...marked(ray, (gate) => (gate === spots[dwell] ? 2 : 0)), timeSeconds: 0.008 * dwell });
  const [power, velocity, flags, quality] = pixelsOf(rangeTimeFigure('', [{ history }, { history }]), MAGENTA);
  expect([power, velocity, flags]).toEqual([quality, quality, []]);
  const isAt = ([x, y], dwell) =>
    Math.abs(x - (440 * dwell) / 1700) < 2 && Math.abs(y - 200 * (1 - spots[dwell] / 450)) < 2;
  expect([1001, 1003].map((dwell) => quality.some((pixel) => isAt(pixel, dwell)))).toEqual([true, true]);
  expect(quality.filter((pixel) => !isAt(pixel, 1001) && !isAt(pixel, 1003))).toEqual([]);
});

test('a patch with two bits shows both, and the legend names them', () => {
  const history = new RayHistory();
  history.add(marked(plainRay(4), (gate) => (gate === 1 ? 12 : 0)));
  const svg = rangeTimeFigure('', [{ history }]);
  for (const colour of [BLACK, GREEN]) expect(pixelsOf(svg, colour)[3].length / ((860 * 200) / 4)).toBeCloseTo(0.5, 1);
  for (const words of ['Do not trust (2)', 'Clutter filtered (4)', 'Clipped (8)']) expect(svg).toContain(words);
});

test('a plan shows an untrusted gate that is smaller than a pixel, after cleaning only', () => {
  const [ray, plan] = [plainRay(201), new SweepPlan()];
  for (let azimuthDeg = 80; azimuthDeg < 100; azimuthDeg++) {
    const after = marked(ray, (gate) => (azimuthDeg === 90 && gate === 20 ? 2 : 0));
    plan.add(ray, { ...after, azimuthDeg }, { degrees: 1, isRhi: false });
  }
  const panels = pixelsOf(planFigure('', plan), MAGENTA);
  expect(panels.map((pixels) => pixels.length > 0)).toEqual([false, false, false, false, true, true, false, true]);
  // A tenth of the way from the centre to the eastern edge.
  for (const [x, y] of panels[7]) expect(Math.hypot(x - 209, y - 190)).toBeLessThan(2);
});
