import { bitmap, forEachPixel, type ValueAt } from './heat-map.js';
import { MARKS, paintMarks, type QualityMap, UNMARKED } from './quality-marks.js';
import { type Box, element, INK, label } from './svg.js';

/** The room that the legend needs. */
export const LEGEND_WIDTH = 132;

/** The middle of a cell, as shares of the box from its left and its bottom, and the cell's bits. */
export type MarkedCell = readonly [across: number, up: number, bits: number];

export interface QualityLayer extends QualityMap {
  /** 1 where there are data. */
  readonly isCovered: Uint8Array;
}

/** A cell that is smaller than a pixel may lie between two samples, so each of `cells` marks its own pixel too. */
export function qualityLayer(box: Box, bitsAt: ValueAt, cells: Iterable<MarkedCell>): QualityLayer {
  const { width, height } = box;
  const [bits, isCovered] = [new Uint8Array(width * height), new Uint8Array(width * height)];
  forEachPixel(box, bitsAt, (pixel, value) => {
    bits[pixel] = value;
    isCovered[pixel] = 1;
  });
  const pixelAt = (share: number, pixels: number): number =>
    Math.max(0, Math.min(pixels - 1, Math.floor(share * pixels)));
  for (const [across, up, own] of cells) bits[pixelAt(1 - up, height) * width + pixelAt(across, width)] |= own;
  return { width, height, bits, isCovered };
}

function legend(plot: Box): string {
  const x = plot.x + plot.width + 8;
  const entries = MARKS.map(({ bit, label: name, colour }, k) => {
    const y = plot.y + 26 + 22 * k;
    const swatch = element('rect', { x, y: y - 10, width: 11, height: 11, fill: colour, stroke: INK });
    return swatch + label(`${name} (${bit})`, x + 15, y, { 'text-anchor': 'start', 'font-size': 11 });
  });
  return label('Quality', x, plot.y + 8, { 'text-anchor': 'start' }) + entries.join('');
}

/** Every bit of `quality`, with a legend to the right where it is asked for. */
export function qualityPanel(box: Box, layer: QualityLayer, hasLegend: boolean): string {
  const picture = bitmap(box, (pixels) => {
    layer.isCovered.forEach((isCovered, pixel) => {
      if (isCovered) pixels.set(UNMARKED, 4 * pixel);
    });
    paintMarks(pixels, layer);
  });
  return picture + (hasLegend ? legend(box) : '');
}
