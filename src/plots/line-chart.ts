import { extent, nice } from 'd3-array';
import { type Axis, axes, tickValues, xOf, yOf } from './axes.js';
import { LINE_COLOURS } from './colours.js';
import { element, figure, label, line, TITLE_HEIGHT } from './svg.js';

export interface Series {
  readonly name: string;
  readonly x: readonly number[];
  /** A NaN breaks the line. */
  readonly y: readonly number[];
  readonly style?: 'line' | 'dashed' | 'dots';
  readonly colour?: string;
}

export interface Chart {
  readonly title: string;
  readonly xTitle: string;
  readonly yTitle: string;
  readonly series: readonly Series[];
  /** For errors and shares, whose axis should start at zero. */
  readonly includesZero?: boolean;
}

const BOX = { x: 72, y: TITLE_HEIGHT + 4, width: 560, height: 320 };

export function axisOver(title: string, values: number[]): Axis {
  const [low = 0, high = 1] = extent(values.filter(Number.isFinite));
  const [from, to] = low === high ? [low - 1, high + 1] : nice(low, high, 10);
  return { title, from, to };
}

export function mark(points: (readonly [number, number])[], colour: string, style: Series['style']): string {
  const path = points.map(([x, y], k) => {
    if (!Number.isFinite(x + y)) return '';
    const at = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return style === 'dots' || !Number.isFinite(points[k - 1]?.[1]) ? `M${at}h0` : `L${at}`;
  });
  return element('path', {
    d: path.join(''),
    fill: 'none',
    stroke: colour,
    'stroke-width': style === 'dots' ? 5 : 2,
    'stroke-linecap': 'round',
    'stroke-linejoin': 'round',
    'stroke-dasharray': style === 'dashed' ? '5 5' : undefined,
  });
}

export function lineChart({ title, xTitle, yTitle, series, includesZero }: Chart): string {
  const x = axisOver(
    xTitle,
    series.flatMap((one) => one.x),
  );
  const y = axisOver(yTitle, [...series.flatMap((one) => one.y), ...(includesZero ? [0] : [])]);
  const right = BOX.x + BOX.width;
  const grid = tickValues(y, BOX.height / 45).map((value) =>
    line(BOX.x, yOf(BOX, y, value), right, yOf(BOX, y, value), { stroke: '#e4e4e4' }),
  );
  const curves = series.map((one, index) => {
    const colour = one.colour ?? LINE_COLOURS[index % LINE_COLOURS.length];
    const legendY = BOX.y + 12 + 20 * index;
    return [
      mark(
        one.x.map((value, k) => [xOf(BOX, x, value), yOf(BOX, y, one.y[k])]),
        colour,
        one.style,
      ),
      mark(
        [
          [right + 16, legendY],
          [right + 40, legendY],
        ],
        colour,
        one.style,
      ),
      label(one.name, right + 48, legendY + 4, { 'text-anchor': 'start' }),
    ].join('');
  });
  return figure(title, right + 170, BOX.y + BOX.height + 48, [...grid, ...curves, axes(BOX, x, y)]);
}
