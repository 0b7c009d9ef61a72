// One gate against time, as from a continuous-wave radar.
import { bisectRight, max, quantile } from 'd3-array';
import { QUALITY } from '../core/quality.js';
import { type Axis, axes, xOf, yOf } from './axes.js';
import { PALETTES } from './colours.js';
import { colourBar, heatMap } from './heat-map.js';
import { axisOver, mark } from './line-chart.js';
import { UNTRUSTED } from './quality-marks.js';
import type { Column } from './ray-history.js';
import { type Box, figure, label, TITLE_HEIGHT } from './svg.js';

const [WIDTH, HEIGHT, ROW_HEIGHT, MARGIN] = [860, 200, 252, 72];
const DOUBTFUL = QUALITY.interference | QUALITY.clipped;

function spectrogram(box: Box, columns: readonly Column[], time: Axis, velocity: Axis): string {
  const levels = columns.flatMap(({ spectrumDb = [] }, k) =>
    k % Math.ceil(columns.length / 100) === 0 ? [...spectrumDb].filter(Number.isFinite) : [],
  );
  const from = Math.floor(quantile(levels, 0.1) ?? -100);
  const scale = {
    title: 'Power (dB)',
    from,
    to: Math.max(from + 20, Math.ceil(max(levels) ?? 0)),
    palette: PALETTES.power,
  };
  const starts = columns.map(({ startSeconds }) => startSeconds);
  const picture = heatMap(box, scale, (x, y) => {
    const seconds = time.from + x * (time.to - time.from);
    const index = bisectRight(starts, seconds) - 1;
    const { spectrumDb, startSeconds, endSeconds } = columns[Math.max(0, index)];
    // Frames with pauses between them are drawn as if they had none. A real gap is left blank.
    const usualSeconds = Math.max(
      endSeconds - startSeconds,
      Math.min(...[index, index + 2].map((k) => starts[k] - starts[k - 1] || Number.POSITIVE_INFINITY)),
    );
    if (!spectrumDb || seconds > startSeconds + 1.5 * usualSeconds) return undefined;
    const [low, high] = [y - 0.5 / HEIGHT, y + 0.5 / HEIGHT].map((share) => Math.round(share * spectrumDb.length));
    return max(spectrumDb.subarray(low, Math.max(high, low + 1))) ?? spectrumDb[0];
  });
  return picture + axes(box, time, velocity) + colourBar(box, scale);
}

/** Power, velocity, and the spectrogram where the columns have spectra. */
export function tracesFigure(title: string, columns: readonly Column[]): string {
  const time = {
    title: 'Time (s)',
    from: columns[0].startSeconds,
    to: max(columns, ({ endSeconds }) => endSeconds) ?? 1,
  };
  const nyquist = max(columns, ({ nyquistMps }) => nyquistMps) ?? 1;
  const velocity = { title: 'Velocity (m/s, + away)', from: -nyquist, to: nyquist };
  const boxAt = (row: number): Box => ({
    x: MARGIN,
    y: TITLE_HEIGHT + 4 + row * ROW_HEIGHT,
    width: WIDTH,
    height: HEIGHT,
  });
  const doubtful = columns.filter(({ quality }) => quality[0] & DOUBTFUL);
  const traces = [
    [
      'powerDb',
      axisOver(
        'Power (dB)',
        columns.flatMap(({ powerDb }) => [powerDb[0] - 1, powerDb[0] + 1]),
      ),
    ],
    ['velocityMps', velocity],
  ] as const;
  const parts = traces.flatMap(([field, axis], row) => {
    const box = boxAt(row);
    const pointOf = (column: Column) =>
      [xOf(box, time, (column.startSeconds + column.endSeconds) / 2), yOf(box, axis, column[field][0])] as const;
    return [
      mark(columns.map(pointOf), '#0072b2', row === 0 ? 'line' : 'dots'),
      mark(doubtful.map(pointOf), UNTRUSTED.colour, 'dots'),
      axes(box, time, axis),
    ];
  });
  if (doubtful.length > 0)
    parts.push(
      label('● clipped or not to be trusted', MARGIN + WIDTH, TITLE_HEIGHT - 2, {
        'text-anchor': 'end',
        fill: UNTRUSTED.colour,
      }),
    );
  const hasSpectra = columns[0].spectrumDb !== undefined;
  if (hasSpectra) parts.push(spectrogram(boxAt(2), columns, time, velocity));
  return figure(title, MARGIN + WIDTH + 100, TITLE_HEIGHT + (hasSpectra ? 3 : 2) * ROW_HEIGHT, parts);
}
