import { bisectCenter, max, min } from 'd3-array';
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

/** Four thirds of the earth's, which allows for the bending of the beam. */
const EFFECTIVE_RADIUS_METRES = 8.495e6;

/** How the antenna moves in a dwell: the degrees, 0 where it is still or unknown, and whether that is in elevation. */
export function motionOf({ stamps, hits }: Dwell): { degrees: number; isRhi: boolean } {
  const [turn, rise] = [stamps.azimuthDeg, stamps.elevationDeg].map(
    (angles) => (angles && (Math.abs(fold(angles[hits - 1] - angles[0], 180)) * hits) / (hits - 1)) || 0,
  );
  return { degrees: Math.max(turn, rise), isRhi: rise > turn };
}

interface Sweep {
  /** By the bin of the angle that is swept. */
  readonly beams: Map<number, Beam>;
  readonly isRhi: boolean;
  fixedAngleDeg: number;
}

/** Keeps the fullest sweep so far; of equals, the first. */
export class SweepPlan {
  best: Sweep = { beams: new Map(), isRhi: false, fixedAngleDeg: Number.NaN };
  private number = Number.NaN;
  /** As a plan and as an RHI, since a slow antenna's jitter may look like either. */
  private current: Sweep[] = [];

  get isScan(): boolean {
    return this.best.beams.size >= (LEAST_DEGREES * BINS) / 360;
  }

  add(before: Ray, after: Ray, { degrees, isRhi }: ReturnType<typeof motionOf>): void {
    if (!Object.is(after.sweep, this.number)) this.current = [];
    this.number = after.sweep;
    this.current[Number(isRhi)] ??= { beams: new Map(), isRhi, fixedAngleDeg: Number.NaN };
    const sweep = this.current[Number(isRhi)];
    const beam = [columnOf(before), columnOf(after)] as const;
    const [reach, bin] = [
      Math.ceil((degrees * BINS) / 720),
      azimuthBin(isRhi ? after.elevationDeg : after.azimuthDeg, BINS),
    ];
    for (let step = -reach; step <= reach; step++) sweep.beams.set((bin + step + BINS) % BINS, beam);
    sweep.fixedAngleDeg = isRhi ? after.azimuthDeg : after.elevationDeg;
    if (sweep.beams.size > this.best.beams.size) this.best = sweep;
  }
}

/** Between a beam's angle and range, and metres across and up the picture. */
interface View {
  readonly titles: readonly [string, string];
  readonly spans: readonly (readonly [number, number])[];
  toPlace(degrees: number, range: number): number[];
  toBeam(across: number, up: number): [degrees: number, range: number];
}

const planView = (reach: number): View => ({
  titles: ['East', 'North'],
  spans: [
    [-reach, reach],
    [-reach, reach],
  ],
  toPlace: (degrees, range) => [range * Math.sin(radians(degrees)), range * Math.cos(radians(degrees))],
  toBeam: (east, north) => [bearingDeg(east, north), Math.hypot(east, north)],
});

function rhiView(reach: number, bins: Iterable<number>): View {
  const curveAt = (distance: number): number => distance ** 2 / (2 * EFFECTIVE_RADIUS_METRES);
  const toPlace = (degrees: number, range: number): number[] => {
    const distance = range * Math.cos(radians(degrees));
    return [distance, range * Math.sin(radians(degrees)) + curveAt(distance)];
  };
  const ends = [[0, 0], ...[...bins].map((bin) => toPlace((360 * bin) / BINS, reach))];
  return {
    titles: ['Distance', 'Height'],
    spans: [0, 1].map((axis) => [min(ends, (end) => end[axis]) ?? 0, max(ends, (end) => end[axis]) || 1]),
    toPlace,
    toBeam: (distance, height) => [
      bearingDeg(height - curveAt(distance), distance),
      Math.hypot(distance, height - curveAt(distance)),
    ],
  };
}

function* markedCells(
  beams: ReadonlyMap<number, Beam>,
  stage: number,
  { toPlace, spans }: View,
): Generator<MarkedCell> {
  for (const [bin, beam] of beams) {
    for (const [row, bits] of beam[stage].quality.entries()) {
      if (!bits) continue;
      const [across, up] = toPlace((360 * bin) / BINS, beam[stage].rangeMetres[row]).map(
        (metres, axis) => (metres - spans[axis][0]) / (spans[axis][1] - spans[axis][0]),
      );
      yield [across, up, bits];
    }
  }
}

/** A row before cleaning and a row after. A plan has north up, and its distances are along the beam. */
export function planFigure(title: string, { best: { beams, isRhi, fixedAngleDeg } }: SweepPlan): string {
  const columns = [...new Set(beams.values())].flat();
  const scales = colourScales(columns);
  const reachOf = ({ rangeMetres }: Column): number => rangeMetres[rangeMetres.length - 1];
  const reach = max(columns, reachOf) || 1;
  const { metres } = rangeUnit(reach);
  const view = isRhi ? rhiView(reach, beams.keys()) : planView(reach);
  const [east, north] = view.spans.map(([from, to], axis) => ({
    title: `${view.titles[axis]} (${metres === 1 ? 'm' : 'km'})`,
    from: from / metres,
    to: to / metres,
  }));
  const fields: PlottedField[] = ['powerDb', 'velocityMps', columns[0].zdrDb.length > 0 ? 'zdrDb' : 'flaggedHits'];

  const parts = ['Before', 'After'].flatMap((name, stage) => {
    const valuesOf =
      (field: PlottedField | 'quality'): ValueAt =>
      (right, up) => {
        const [degrees, range] = view.toBeam(
          metres * (east.from + right * (east.to - east.from)),
          metres * (north.from + up * (north.to - north.from)),
        );
        const column = beams.get(azimuthBin(degrees, BINS))?.[stage];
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
    const quality = qualityLayer(qualityBox, valuesOf('quality'), markedCells(beams, stage, view));
    const pictures = fields.map((field, across) => {
      const box = boxAt(across);
      const picture = heatMap(box, scales[field], valuesOf(field), field === 'flaggedHits' ? undefined : quality);
      return picture + axes(box, east, north, name) + colourBar(box, scales[field]);
    });
    return [...pictures, qualityPanel(qualityBox, quality, true), axes(qualityBox, east, north, name)];
  });
  const angle = Number.isNaN(fixedAngleDeg)
    ? ''
    : `, ${isRhi ? 'RHI at azimuth' : 'elevation'} ${fixedAngleDeg.toFixed(1)}°`;
  const width = MARGIN + fields.length * COLUMN_WIDTH + SIDE + LEGEND_WIDTH;
  return figure(title + angle, width, TITLE_HEIGHT + 2 * ROW_HEIGHT, parts);
}
