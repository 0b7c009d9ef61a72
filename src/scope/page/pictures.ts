import { PALETTES, type Palette, paint } from '../../plots/colours.js';
import { hatchUntrusted, paintMarks, type QualityMap, UNMARKED } from '../../plots/quality-marks.js';
import type { Frame } from '../messages.js';
import { byId } from './dom.js';
import { resized } from './quality.js';

const FLAGGED = [255, 90, 31, 255];
const DWELL_SPAN_DB = 60;
const DOPPLER_SPAN_DB = 50;
const HISTORY_ROWS = 300;
const SPECTROGRAM_COLUMNS = 600;
const LEAST_HISTORY_SECONDS = 10;

/** What the history and the plans show: a moment along a palette, or the quality alone. */
export type Colouring =
  | { readonly field: 'powerDb' | 'velocityMps'; readonly palette: Palette; readonly span: readonly number[] }
  | { readonly field: 'quality' };

export interface Picture {
  readonly image: HTMLCanvasElement;
  /** The quality of each pixel, and how it is laid over the image. */
  readonly marks?: { readonly map: QualityMap; readonly paint: typeof paintMarks };
}

/** Sets a pixel from one of a frame's shown gates. */
type Plotter = (pixel: number, frame: Frame, gate: number) => void;

function canvasOf(width: number, height: number, fill: (pixels: Uint8ClampedArray) => void): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  const image = new ImageData(width, height);
  fill(image.data);
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

export function gatePicture(
  width: number,
  height: number,
  colouring: Colouring,
  stage: 'before' | 'after',
  fill: (plot: Plotter) => void,
): Required<Picture> {
  const bits = new Uint8Array(width * height);
  const image = canvasOf(width, height, (pixels) =>
    fill((pixel, frame, gate) => {
      bits[pixel] = frame.quality[stage][gate];
      if (colouring.field === 'quality') return pixels.set(UNMARKED, 4 * pixel);
      const { field, palette, span } = colouring;
      paint(pixels, pixel, palette, ((frame[field][stage][gate] ?? Number.NaN) - span[0]) / (span[1] - span[0]));
    }),
  );
  return {
    image,
    marks: { map: { width, height, bits }, paint: colouring.field === 'quality' ? paintMarks : hatchUntrusted },
  };
}

/** A picture's marks at the size that it is shown, so that their stripes are not stretched with it. */
export function marksOver({ marks }: Picture, shownWidth: number, shownHeight: number): HTMLCanvasElement | undefined {
  if (!marks?.map.bits.some(Boolean)) return undefined;
  const [width, height] = [shownWidth, shownHeight].map((side) => Math.max(1, Math.floor(side / devicePixelRatio)));
  return canvasOf(width, height, (pixels) => marks.paint(pixels, resized(marks.map, width, height)));
}

function showScale(id: string, palette: Palette, [low, high]: readonly number[], unit: string): void {
  const ends = [`${Number(low.toPrecision(3))}`, `${Number(high.toPrecision(3))} ${unit}`];
  if (byId(id).textContent === ends.join('')) return;
  byId(id).replaceChildren(
    ends[0],
    canvasOf(256, 1, (pixels) => pixels.set(palette)),
    ends[1],
  );
}

const fromTheBottom = (cell: number, columns: number, rows: number): number =>
  (rows - 1 - Math.floor(cell / columns)) * columns + (cell % columns);

/** Hit by gate, with the first hit at the bottom. */
export function dwellPicture({ picture, gates }: Frame): HTMLCanvasElement {
  const cells = atob(picture.cells);
  showScale('dwell-scale', PALETTES.power, [picture.lowDb, picture.lowDb + DWELL_SPAN_DB], 'dB');
  return canvasOf(gates.length, picture.rows, (pixels) => {
    for (let cell = 0; cell < cells.length; cell++) {
      const pixel = fromTheBottom(cell, gates.length, picture.rows);
      const code = cells.charCodeAt(cell);
      if (code & 128) pixels.set(FLAGGED, 4 * pixel);
      else paint(pixels, pixel, PALETTES.power, code / 2 / DWELL_SPAN_DB);
    }
  });
}

/** Velocity by gate, with the lowest velocity at the bottom. */
export function dopplerPicture({ rangeDoppler, gates }: Frame, stage: 'before' | 'after'): HTMLCanvasElement {
  const { rows, lowDb } = rangeDoppler;
  const cells = atob(rangeDoppler[stage]);
  showScale('doppler-scale', PALETTES.power, [lowDb, lowDb + DOPPLER_SPAN_DB], 'dB');
  return canvasOf(gates.length, rows, (pixels) => {
    for (let cell = 0; cell < cells.length; cell++)
      paint(
        pixels,
        fromTheBottom(cell, gates.length, rows),
        PALETTES.power,
        cells.charCodeAt(cell) / 2 / DOPPLER_SPAN_DB,
      );
  });
}

/** The last few seconds of cleaned rays, the newest at the top. */
export class History {
  frames: Frame[] = [];

  get seconds(): number {
    return Math.max(LEAST_HISTORY_SECONDS, 50 * (this.frames.at(-1)?.dwellSeconds ?? 0));
  }

  add(frame: Frame): void {
    const { seconds } = this;
    // Time runs backwards when the scope starts again, and stands still when a paused dwell is processed anew.
    const isKept = ({ timeSeconds, gates }: Frame): boolean =>
      timeSeconds < frame.timeSeconds &&
      timeSeconds > frame.timeSeconds - seconds &&
      gates.length === frame.gates.length;
    this.frames = [...this.frames.filter(isKept), frame];
  }

  /** The frame that stands for a time: a ray does so for the dwells that were skipped after it, but not for a long gap. */
  private frameAt(time: number): Frame | undefined {
    const frame = this.frames.findLast(({ timeSeconds }) => timeSeconds <= time);
    return frame && time - frame.timeSeconds <= 0.5 + 2 * frame.dwellSeconds ? frame : undefined;
  }

  /** Velocity against time for one gate, the newest on the right. */
  spectrogram(stage: 'before' | 'after'): HTMLCanvasElement {
    const {
      timeSeconds,
      dwellSeconds,
      rangeDoppler: { rows, lowDb },
    } = this.frames[this.frames.length - 1];
    showScale('doppler-scale', PALETTES.power, [lowDb, lowDb + DOPPLER_SPAN_DB], 'dB');
    return canvasOf(SPECTROGRAM_COLUMNS, rows, (pixels) => {
      for (let column = 0; column < SPECTROGRAM_COLUMNS; column++) {
        const map = this.frameAt(
          timeSeconds + dwellSeconds - this.seconds * (1 - column / SPECTROGRAM_COLUMNS),
        )?.rangeDoppler;
        const cells = map?.rows === rows ? atob(map[stage]) : '';
        for (let row = 0; row < cells.length; row++)
          paint(
            pixels,
            (rows - 1 - row) * SPECTROGRAM_COLUMNS + column,
            PALETTES.power,
            (cells.charCodeAt(row) / 2 + Number(map?.lowDb) - lowDb) / DOPPLER_SPAN_DB,
          );
      }
    });
  }

  picture(colouring: Colouring): Picture {
    const { frames, seconds } = this;
    const newest = frames[frames.length - 1];

    const width = newest.gates.length;
    if (colouring.field === 'quality') byId('history-scale').replaceChildren();
    else
      showScale(
        'history-scale',
        colouring.palette,
        colouring.span,
        colouring.field === 'powerDb' ? 'dB' : 'm/s, + away',
      );
    const picture = gatePicture(width, HISTORY_ROWS, colouring, 'after', (plot) => {
      for (let row = 0; row < HISTORY_ROWS; row++) {
        const frame = this.frameAt(newest.timeSeconds - (row * seconds) / HISTORY_ROWS);
        for (let gate = 0; frame && gate < width; gate++) plot(row * width + gate, frame, gate);
      }
    });
    // A ray that falls between two rows still leaves its marks.
    const { bits } = picture.marks.map;
    for (const { timeSeconds, quality } of frames) {
      const row = Math.min(HISTORY_ROWS - 1, Math.floor(((newest.timeSeconds - timeSeconds) * HISTORY_ROWS) / seconds));
      for (let gate = 0; gate < width; gate++) bits[row * width + gate] |= quality.after[gate];
    }
    return picture;
  }
}
