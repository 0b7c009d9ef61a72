// How the bits of `quality` look, in the pictures and on the scope alike.
import { rgb } from 'd3-color';
import { QUALITY, type QualityName } from '../core/quality.js';

/** The gravest first. Magenta is in none of the palettes. */
const LOOKS: Record<QualityName, readonly [label: string, colour: string]> = {
  interference: ['Do not trust', '#ff00c8'],
  overlaid: ['Overlaid', '#e69f00'],
  blind: ['Blind', '#8c6d31'],
  clipped: ['Clipped', '#000000'],
  clutter: ['Clutter filtered', '#009e73'],
  replaced: ['Hits replaced', '#a6d6f4'],
};

export const MARKS = Object.entries(LOOKS).map(([name, [label, colour]]) => {
  const { r, g, b } = rgb(colour);
  return { bit: QUALITY[name as QualityName], label, colour, rgba: Uint8Array.of(r, g, b, 255) };
});
export const [UNTRUSTED] = MARKS;

/** The colour of a gate with nothing to report, which tells it from a gap. */
export const UNMARKED = Uint8Array.of(240, 240, 240, 255);

const STRIPE_PIXELS = 3;
const MARKS_BY_BITS = Array.from({ length: 256 }, (_, bits) => MARKS.filter(({ bit }) => bits & bit));

export const marksOf = (bits: number): typeof MARKS => MARKS_BY_BITS[bits];

/** The bits of each pixel, row by row from the top. */
export interface QualityMap {
  readonly width: number;
  readonly height: number;
  readonly bits: Uint8Array;
}

/**
 * Counts diagonal stripes across the inside of a patch. Its rim is all stripe 0, so that no patch is too small to
 * show what that stripe does.
 */
function stripeAt({ width, bits }: QualityMap, pixel: number, mask: number): number {
  const isAlike = (step: number): boolean => (bits[pixel + step] & mask) === (bits[pixel] & mask);
  const isInside = isAlike(-1) && isAlike(1) && isAlike(-width) && isAlike(width);
  return isInside ? Math.floor(((pixel % width) + Math.floor(pixel / width)) / STRIPE_PIXELS) : 0;
}

/** Hatches the gates that cannot be trusted, over a picture of a moment. */
export function hatchUntrusted(pixels: Uint8Array | Uint8ClampedArray, map: QualityMap): void {
  const { bit, rgba } = UNTRUSTED;
  map.bits.forEach((bits, pixel) => {
    if (bits & bit && stripeAt(map, pixel, bit) % 2 === 0) pixels.set(rgba, 4 * pixel);
  });
}

/** Paints every bit. A patch with several is striped with them all, inside a rim of the gravest. */
export function paintMarks(pixels: Uint8Array | Uint8ClampedArray, map: QualityMap): void {
  map.bits.forEach((bits, pixel) => {
    const marks = marksOf(bits);
    if (marks.length > 0) pixels.set(marks[stripeAt(map, pixel, 0xff) % marks.length].rgba, 4 * pixel);
  });
}
