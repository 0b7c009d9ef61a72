import { encode } from 'fast-png';
import { type Axis, shareOf, tickText, tickValues, yOf } from './axes.js';
import { type Palette, paint } from './colours.js';
import { hatchUntrusted, type QualityMap } from './quality-marks.js';
import { type Box, element, label, line, outline, sidewaysLabel } from './svg.js';

export interface ColourScale extends Axis {
  readonly palette: Palette;
}

/** The value at a point of the box, given as shares from its left and its bottom; undefined leaves it blank. */
export type ValueAt = (across: number, up: number) => number | undefined;

/** Visits each pixel that has a value, row by row from the top. */
export function forEachPixel(
  { width, height }: Box,
  valueAt: ValueAt,
  visit: (pixel: number, value: number) => void,
): void {
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const value = valueAt((column + 0.5) / width, 1 - (row + 0.5) / height);
      if (value !== undefined) visit(row * width + column, value);
    }
  }
}

/** An image that fills the box. `fill` sets its red, green, blue and alpha bytes, which start clear. */
export function bitmap(box: Box, fill: (pixels: Uint8Array) => void): string {
  const { width, height } = box;
  const data = new Uint8Array(4 * width * height);
  fill(data);
  const href = `data:image/png;base64,${Buffer.from(encode({ width, height, data })).toString('base64')}`;
  return element('image', { ...box, href, 'image-rendering': 'optimizeSpeed' });
}

/** With `quality`, the gates that cannot be trusted are hatched. */
export function heatMap(box: Box, scale: ColourScale, valueAt: ValueAt, quality?: QualityMap): string {
  return bitmap(box, (pixels) => {
    forEachPixel(box, valueAt, (pixel, value) => paint(pixels, pixel, scale.palette, shareOf(scale, value)));
    if (quality) hatchUntrusted(pixels, quality);
  });
}

/** A colour bar to the right of `plot`. */
export function colourBar(plot: Box, scale: ColourScale): string {
  const box = { x: plot.x + plot.width + 14, y: plot.y, width: 14, height: plot.height };
  const right = box.x + box.width;
  const marks = tickValues(scale, box.height / 45).map((value) => {
    const at = yOf(box, scale, value);
    return line(right, at, right + 4, at) + label(tickText(value), right + 7, at + 4, { 'text-anchor': 'start' });
  });
  return [
    heatMap(box, scale, (_, up) => scale.from + up * (scale.to - scale.from)),
    outline(box),
    ...marks,
    sidewaysLabel(scale.title, right + 58, box.y + box.height / 2),
  ].join('');
}
