import { max, quantile } from 'd3-array';
import { decibels } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Ray } from '../core/signal.js';
import { type Axis, axes, rangeUnit, xOf } from './axes.js';
import { PALETTES } from './colours.js';
import { colourBar, heatMap } from './heat-map.js';
import { type Box, figure, label, line, TITLE_HEIGHT } from './svg.js';

export const MAP_WIDTH = 860;
const [MAP_HEIGHT, ROW_HEIGHT, MARGIN] = [256, 256 + 66, 72];

export interface DopplerPanel {
  readonly title: string;
  readonly columns: number;
  readonly rows: number;
  /** The columns of each row adjacent, and the rows from minus the Nyquist velocity upwards. */
  readonly powers: Float32Array;
}

function rangeAxis({ rangeMetres }: Ray): Axis {
  const [first, last, gates] = [rangeMetres[0], rangeMetres[rangeMetres.length - 1], rangeMetres.length];
  const spacing = (last - first) / (gates - 1);
  if (!(spacing > 0 && rangeMetres.every((range, gate) => Math.abs(range - first - gate * spacing) < spacing / 2)))
    return { title: 'Gate', from: -0.5, to: gates - 0.5, isWhole: true };
  const { title, metres } = rangeUnit(last);
  return { title, from: (first - spacing / 2) / metres, to: (last + spacing / 2) / metres };
}

/** Maps one above another, on one colour scale. The transmitter's leak in the blind range does not set that scale. */
export function rangeDopplerFigure(title: string, ray: Ray, panels: readonly DopplerPanel[]): string {
  const { nyquistMps, quality } = ray;
  const blindShare =
    Math.max(
      0,
      quality.findIndex((bits) => !(bits & QUALITY.blind)),
    ) / quality.length;
  const levels = panels.map(({ powers, columns }) =>
    powers.filter((power, cell) => power > 0 && cell % columns > blindShare * columns - 1),
  );
  const from = Math.floor(decibels(quantile(levels[levels.length - 1], 0.05) ?? 1e-10));
  const to = Math.max(from + 20, Math.ceil(decibels(max(levels, (powers) => max(powers)) ?? 1e-10)));
  const scale = { title: 'Power (dB)', from, to, palette: PALETTES.power };
  const across = rangeAxis(ray);

  const parts = panels.flatMap(({ title: name, columns, rows, powers }, down) => {
    const box: Box = { x: MARGIN, y: TITLE_HEIGHT + 22 + down * ROW_HEIGHT, width: MAP_WIDTH, height: MAP_HEIGHT };
    const halfRow = nyquistMps / rows;
    const velocity = { title: 'Velocity (m/s, + away)', from: -nyquistMps - halfRow, to: nyquistMps - halfRow };
    const picture = heatMap(box, scale, (x, y) =>
      decibels(powers[Math.floor(y * rows) * columns + Math.floor(x * columns)] || Number.NaN),
    );
    const edge = xOf(box, { title: '', from: 0, to: 1 }, blindShare);
    const blind =
      blindShare > 0
        ? line(edge, box.y, edge, box.y + box.height, { stroke: 'white', 'stroke-dasharray': '4 4' }) +
          label('blind', edge - 5, box.y + 15, { fill: 'white', 'text-anchor': 'end' })
        : '';
    return [picture, blind, axes(box, across, velocity, name), colourBar(box, scale)];
  });
  return figure(title, MARGIN + MAP_WIDTH + 100, TITLE_HEIGHT + panels.length * ROW_HEIGHT, parts);
}
