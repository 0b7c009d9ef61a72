import { rgb } from 'd3-color';
import { interpolateRdBu, interpolateViridis, interpolateYlOrBr } from 'd3-scale-chromatic';

/** 256 colours as red, green, blue and alpha bytes. */
export type Palette = Uint8Array;

function sampled(colourAt: (share: number) => string): Palette {
  return Uint8Array.from(
    Array.from({ length: 256 }, (_, k) => {
      const { r, g, b } = rgb(colourAt(k / 255));
      return [r, g, b, 255];
    }).flat(),
  );
}

/** All three stay readable with the common kinds of colour blindness. */
export const PALETTES = {
  power: sampled(interpolateViridis),
  /** Blue towards the radar, red away. */
  velocity: sampled((share) => interpolateRdBu(1 - share)),
  flags: sampled(interpolateYlOrBr),
};

const MISSING = Uint8Array.of(150, 150, 150, 255);

/** Sets one pixel to the colour at `share` of the way along the palette, or grey for NaN. */
export function paint(pixels: Uint8Array | Uint8ClampedArray, pixel: number, palette: Palette, share: number): void {
  const isMissing = Number.isNaN(share);
  const colours = isMissing ? MISSING : palette;
  const start = isMissing ? 0 : 4 * Math.round(255 * Math.max(0, Math.min(1, share)));
  for (let k = 0; k < 4; k++) pixels[4 * pixel + k] = colours[start + k];
}

/** Okabe and Ito's colours for lines. */
export const LINE_COLOURS = ['#000000', '#e69f00', '#0072b2', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#888888'];
