import { bisectCenter, bisectRight, max, min } from 'd3-array';
import { fold } from '../core/physics.js';
import { type Axis, axes, rangeUnit, shareOf } from './axes.js';
import { PALETTES } from './colours.js';
import { colourBar, heatMap, type ValueAt } from './heat-map.js';
import { LEGEND_WIDTH, type MarkedCell, qualityLayer, qualityPanel } from './quality-panel.js';
import type { Column, RayHistory } from './ray-history.js';
import { colourScales, type PlottedField } from './scales.js';
import { type Box, figure, TITLE_HEIGHT } from './svg.js';
import { tracesFigure } from './traces.js';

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

interface Vertical {
  readonly axis: Axis;
  /** The row at a value of the axis, and the value at the middle of a row. */
  rowAt(column: Column, value: number): number;
  middleOf(column: Column, row: number): number;
}

/** Ranges that are unknown or out of order go by gate instead. */
function verticalAxis(columns: readonly Column[]): Vertical {
  const ascends = ({ rangeMetres }: Column): boolean =>
    rangeMetres.length > 1 && rangeMetres.every((range, k) => k === 0 || range > rangeMetres[k - 1]);
  if (!columns.every(ascends)) {
    return {
      axis: { title: 'Gate', from: -0.5, to: (max(columns, ({ gates }) => gates) ?? 1) - 0.5, isWhole: true },
      rowAt: (column, gate) => Math.floor(((gate + 0.5) * column.powerDb.length) / column.gates),
      middleOf: (column, row) => ((row + 0.5) * column.gates) / column.powerDb.length - 0.5,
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
    middleOf: (column, row) => column.rangeMetres[row] / metres,
  };
}

function* markedCells(columns: readonly Column[], time: Axis, { axis, middleOf }: Vertical): Generator<MarkedCell> {
  for (const column of columns) {
    const across = shareOf(time, (column.startSeconds + column.endSeconds) / 2);
    for (const [row, bits] of column.quality.entries())
      if (bits) yield [across, shareOf(axis, middleOf(column, row)), bits];
  }
}

/**
 * Power, velocity, flags and quality against range and time, with panels side by side. A gap in time is left blank.
 * Given each gate's true velocity, it shows the error in place of the last two.
 */
export function rangeTimeFigure(title: string, panels: readonly Panel[], trueMps?: Float64Array): string {
  const everyColumn = panels.flatMap(({ history }) => history.columns);
  if (panels.length === 1 && everyColumn.length > 0 && everyColumn.every(({ gates }) => gates === 1))
    return tracesFigure(title, everyColumn);
  const known = colourScales(everyColumn);
  const scales = {
    ...known,
    errorMps: { title: 'Velocity error (m/s)', from: 0, to: known.velocityMps.to / 2, palette: PALETTES.flags },
  };
  const shown = trueMps ? (['powerDb', 'velocityMps', 'errorMps'] as const) : FIELDS;
  const errorAt = ({ velocityMps, gates, nyquistMps }: Column, row: number): number =>
    Math.abs(
      fold(velocityMps[row] - Number(trueMps?.[Math.floor(((row + 0.5) * gates) / velocityMps.length)]), nyquistMps),
    );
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
    const valuesOf =
      (field: PlottedField | 'quality' | 'errorMps'): ValueAt =>
      (x, y) => {
        const seconds = along(time, x);
        const column = columns[bisectRight(starts, seconds) - 1];
        // Half a dwell of slack keeps the jitter of a device's clock from showing as gaps.
        if (!column || seconds > 1.5 * column.endSeconds - 0.5 * column.startSeconds) return undefined;
        const row = vertical.rowAt(column, along(vertical.axis, y));
        return field === 'errorMps' ? errorAt(column, row) : column[field][row];
      };
    const boxAt = (down: number): Box => ({
      x: MARGIN + across * (width + MARGIN),
      y: top + down * ROW_HEIGHT,
      width,
      height: PLOT_HEIGHT,
    });
    const isLast = across === panels.length - 1;
    const qualityBox = boxAt(FIELDS.length);
    const quality = qualityLayer(qualityBox, valuesOf('quality'), markedCells(columns, time, vertical));
    const fields = shown.map((field, down) => {
      const box = boxAt(down);
      const picture = heatMap(box, scales[field], valuesOf(field), field === 'flaggedHits' ? undefined : quality);
      const bar = isLast ? colourBar(box, scales[field]) : '';
      return picture + axes(box, time, vertical.axis, down === 0 ? panel.title : undefined) + bar;
    });
    return trueMps
      ? fields
      : [...fields, qualityPanel(qualityBox, quality, isLast), axes(qualityBox, time, vertical.axis)];
  });
  return figure(
    title,
    panels.length * (width + MARGIN) + LEGEND_WIDTH,
    top + (FIELDS.length + Number(!trueMps)) * ROW_HEIGHT,
    parts,
  );
}
