import { bisectCenter, max } from 'd3-array';
import { azimuthBin, bearingDeg, fold, radians } from '../core/physics.js';
import type { Dwell, Ray } from '../core/signal.js';
import { axes, rangeUnit } from './axes.js';
import { colourBar, heatMap, type ValueAt } from './heat-map.js';
import { LEGEND_WIDTH, type MarkedCell, qualityLayer, qualityPanel } from './quality-panel.js';
import { type Column, columnOf } from './ray-history.js';
import { colourScales, type PlottedField } from './scales.js';
import { type Box, figure, TITLE_HEIGHT } from './svg.js';

const BINS = 1440;
/** A sweep must cover this many degrees to be drawn as a plan. */
const LEAST_DEGREES = 5;
const SIDE = 380;
const [COLUMN_WIDTH, ROW_HEIGHT, MARGIN] = [SIDE + 160, SIDE + 70, 72];

type Beam = readonly [before: Column, after: Column];

/** The degrees through which the antenna turns in a dwell; 0 where it is still or unknown. */
export function turnOf({ stamps: { azimuthDeg }, hits }: Dwell): number {
  return azimuthDeg ? (Math.abs(fold(azimuthDeg[hits - 1] - azimuthDeg[0], 180)) * hits) / (hits - 1) || 0 : 0;
}

/** Keeps the fullest sweep so far, by azimuth; of equals, the first. */
export class SweepPlan {
  best = new Map<number, Beam>();
  elevationDeg = Number.NaN;
  private current = this.best;
  private sweep = Number.NaN;

  get isScan(): boolean {
    return this.best.size >= (LEAST_DEGREES * BINS) / 360;
  }

  add(before: Ray, after: Ray, turnDeg: number): void {
    if (!Object.is(after.sweep, this.sweep)) this.current = new Map();
    this.sweep = after.sweep;
    const beam = [columnOf(before), columnOf(after)] as const;
    const reach = Math.ceil((turnDeg * BINS) / 720);
    for (let step = -reach; step <= reach; step++)
      this.current.set((azimuthBin(after.azimuthDeg, BINS) + step + BINS) % BINS, beam);
    if (this.current.size <= this.best.size) return;
    this.best = this.current;
    this.elevationDeg = after.elevationDeg;
  }
}

function* markedCells(beams: ReadonlyMap<number, Beam>, stage: number, reachMetres: number): Generator<MarkedCell> {
  for (const [bin, beam] of beams) {
    const azimuth = radians((360 * bin) / BINS);
    for (const [row, bits] of beam[stage].quality.entries()) {
      const radius = beam[stage].rangeMetres[row] / (2 * reachMetres);
      if (bits) yield [0.5 + radius * Math.sin(azimuth), 0.5 + radius * Math.cos(azimuth), bits];
    }
  }
}

/** Plan views with north up: a row before cleaning and a row after. Distances are along the beam. */
export function planFigure(title: string, { best: beams, elevationDeg }: SweepPlan): string {
  const columns = [...new Set(beams.values())].flat();
  const scales = colourScales(columns);
  const reachOf = ({ rangeMetres }: Column): number => rangeMetres[rangeMetres.length - 1];
  const reach = max(columns, reachOf) || 1;
  const { metres } = rangeUnit(reach);
  const [east, north] = ['East', 'North'].map((name) => ({
    title: `${name} (${metres === 1 ? 'm' : 'km'})`,
    from: -reach / metres,
    to: reach / metres,
  }));
  const fields: PlottedField[] = ['powerDb', 'velocityMps', columns[0].zdrDb.length > 0 ? 'zdrDb' : 'flaggedHits'];

  const parts = ['Before', 'After'].flatMap((name, stage) => {
    const valuesOf =
      (field: PlottedField | 'quality'): ValueAt =>
      (right, up) => {
        const column = beams.get(azimuthBin(bearingDeg(right - 0.5, up - 0.5), BINS))?.[stage];
        const range = 2 * reach * Math.hypot(right - 0.5, up - 0.5);
        if (!column || range > reachOf(column) || range < column.rangeMetres[0]) return undefined;
        return column[field][bisectCenter(column.rangeMetres, range)];
      };
    const boxAt = (across: number): Box => ({
      x: MARGIN + across * COLUMN_WIDTH,
      y: TITLE_HEIGHT + 22 + stage * ROW_HEIGHT,
      width: SIDE,
      height: SIDE,
    });
    const qualityBox = boxAt(fields.length);
    const quality = qualityLayer(qualityBox, valuesOf('quality'), markedCells(beams, stage, reach));
    const pictures = fields.map((field, across) => {
      const box = boxAt(across);
      const picture = heatMap(box, scales[field], valuesOf(field), field === 'flaggedHits' ? undefined : quality);
      return picture + axes(box, east, north, name) + colourBar(box, scales[field]);
    });
    return [...pictures, qualityPanel(qualityBox, quality, true), axes(qualityBox, east, north, name)];
  });
  const elevation = Number.isNaN(elevationDeg) ? '' : `, elevation ${elevationDeg.toFixed(1)}°`;
  const width = MARGIN + fields.length * COLUMN_WIDTH + SIDE + LEGEND_WIDTH;
  return figure(title + elevation, width, TITLE_HEIGHT + 2 * ROW_HEIGHT, parts);
}
