import { PALETTES, type Palette, paint } from '../../outputs/plots/colours.js';
import type { Frame } from '../messages.js';
import { byId } from './dom.js';

const FLAGGED = [255, 90, 31, 255];
const DWELL_SPAN_DB = 60;
const HISTORY_ROWS = 300;
const LEAST_HISTORY_SECONDS = 10;

export function canvasOf(width: number, height: number, fill: (pixels: Uint8ClampedArray) => void): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  const image = new ImageData(width, height);
  fill(image.data);
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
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

/** Hit by gate, with the first hit at the bottom. */
export function dwellPicture({ picture, gates }: Frame): HTMLCanvasElement {
  const cells = atob(picture.cells);
  showScale('dwell-scale', PALETTES.power, [picture.lowDb, picture.lowDb + DWELL_SPAN_DB], 'dB');
  return canvasOf(gates.length, picture.rows, (pixels) => {
    for (let cell = 0; cell < cells.length; cell++) {
      const pixel = (picture.rows - 1 - Math.floor(cell / gates.length)) * gates.length + (cell % gates.length);
      const code = cells.charCodeAt(cell);
      if (code & 128) pixels.set(FLAGGED, 4 * pixel);
      else paint(pixels, pixel, PALETTES.power, code / 2 / DWELL_SPAN_DB);
    }
  });
}

/** The last few seconds of cleaned rays, the newest at the top. */
export class History {
  private frames: Frame[] = [];

  get seconds(): number {
    return Math.max(LEAST_HISTORY_SECONDS, 50 * (this.frames.at(-1)?.dwellSeconds ?? 0));
  }

  add(frame: Frame): void {
    const { seconds } = this;
    // Time runs backwards when a recording starts again, and stands still when a paused dwell is processed anew.
    const isKept = ({ timeSeconds, gates }: Frame): boolean =>
      timeSeconds < frame.timeSeconds &&
      timeSeconds > frame.timeSeconds - seconds &&
      gates.length === frame.gates.length;
    this.frames = [...this.frames.filter(isKept), frame];
  }

  picture(field: 'powerDb' | 'velocityMps', palette: Palette, [low, high]: readonly number[]): HTMLCanvasElement {
    const { frames, seconds } = this;
    const newest = frames[frames.length - 1];

    const width = newest.gates.length;
    showScale('history-scale', palette, [low, high], field === 'powerDb' ? 'dB' : 'm/s, + away');
    return canvasOf(width, HISTORY_ROWS, (pixels) => {
      for (let row = 0, index = frames.length - 1; row < HISTORY_ROWS; row++) {
        const time = newest.timeSeconds - (row * seconds) / HISTORY_ROWS;
        while (index >= 0 && frames[index].timeSeconds > time) index--;
        // A ray stands in for the dwells that were skipped after it, but not for a long gap.
        if (index < 0 || time - frames[index].timeSeconds > 0.5 + 2 * frames[index].dwellSeconds) continue;
        for (const [gate, value] of frames[index][field].after.entries())
          paint(pixels, row * width + gate, palette, ((value ?? Number.NaN) - low) / (high - low));
      }
    });
  }
}
