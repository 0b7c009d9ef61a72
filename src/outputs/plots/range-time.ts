import { bisectCenter, bisectRight, max, min } from 'd3-array';
import { type Axis, axes, rangeUnit } from './axes.js';
import { colourBar, heatMap } from './heat-map.js';
import type { Column, RayHistory } from './ray-history.js';
import { colourScales, type PlottedField } from './scales.js';
import { figure, TITLE_HEIGHT } from './svg.js';

export interface Panel {
  readonly title?: string;
  readonly history: RayHistory;
}

const FIELDS: PlottedField[] = ['powerDb', 'velocityMps', 'flaggedHits'];
const PLOT_HEIGHT = 200;
const ROW_HEIGHT = PLOT_HEIGHT + 52;
const MARGIN = 72;

const along = (axis: Axis, share: number): number => axis.from + share * (axis.to - axis.from);
const halfGate = ({ rangeMetres: ranges }: Column): number =>
  (ranges[ranges.length - 1] - ranges[0]) / (2 * ranges.length - 2);

/** The vertical axis, and the row at a height on it. Ranges that are unknown or out of order go by gate instead. */
function verticalAxis(columns: readonly Column[]): { axis: Axis; rowAt(column: Column, value: number): number } {
  const ascends = ({ rangeMetres }: Column): boolean =>
    rangeMetres.length > 1 && rangeMetres.every((range, k) => k === 0 || range > rangeMetres[k - 1]);
  if (!columns.every(ascends)) {
    return {
      axis: { title: 'Gate', from: -0.5, to: (max(columns, ({ gates }) => gates) ?? 1) - 0.5, isWhole: true },
      rowAt: (column, gate) => Math.floor(((gate + 0.5) * column.powerDb.length) / column.gates),
    };
  }
  const nearEdge = (column: Column): number => column.rangeMetres[0] - halfGate(column);
  const farEdge = (column: Column): number => column.rangeMetres[column.rangeMetres.length - 1] + halfGate(column);
  const farthest = max(columns, farEdge) ?? 1;
  const { title, metres } = rangeUnit(farthest);
  return {
    axis: { title, from: (min(columns, nearEdge) ?? 0) / metres, to: farthest / metres },
    rowAt(column, value) {
      const range = value * metres;
      return range < nearEdge(column) || range > farEdge(column) ? -1 : bisectCenter(column.rangeMetres, range);
    },
  };
}

/** Power, velocity and flags against range and time, with panels side by side. A gap in time is left blank. */
export function rangeTimeFigure(title: string, panels: readonly Panel[]): string {
  const everyColumn = panels.flatMap(({ history }) => history.columns);
  const scales = colourScales(everyColumn);
  const time = {
    title: 'Time (s)',
    from: min(everyColumn, (c) => c.startSeconds) ?? 0,
    to: max(everyColumn, (c) => c.endSeconds) ?? 1,
  };
  const vertical = verticalAxis(everyColumn);
  const width = panels.length === 1 ? 860 : 440;
  const top = TITLE_HEIGHT + (panels[0].title ? 22 : 4);

  const parts = panels.flatMap((panel, across) => {
    const { columns } = panel.history;
    const starts = columns.map((column) => column.startSeconds);
    return FIELDS.map((field, down) => {
      const box = { x: MARGIN + across * (width + MARGIN), y: top + down * ROW_HEIGHT, width, height: PLOT_HEIGHT };
      const picture = heatMap(box, scales[field], (x, y) => {
        const seconds = along(time, x);
        const column = columns[bisectRight(starts, seconds) - 1];
        // Half a dwell of slack keeps the jitter of a device's clock from showing as gaps.
        if (!column || seconds > 1.5 * column.endSeconds - 0.5 * column.startSeconds) return undefined;
        return column[field][vertical.rowAt(column, along(vertical.axis, y))];
      });
      const bar = across === panels.length - 1 ? colourBar(box, scales[field]) : '';
      return picture + axes(box, time, vertical.axis, down === 0 ? panel.title : undefined) + bar;
    });
  });
  return figure(title, panels.length * (width + MARGIN) + 104, top + FIELDS.length * ROW_HEIGHT, parts);
}
