import { azimuthBin, bearingDeg, fold } from '../../core/physics.js';
import type { Frame } from '../messages.js';
import { type Colouring, gatePicture, type Picture } from './pictures.js';

const SIDE = 300;
const BINS = 720;
/** A ray stands in for the dwells that were skipped before it, over at most this many degrees. */
const WIDEST_DEGREES = 20;

/** For each pixel, its azimuth's bin and its distance from the centre as a share of the radius. */
const PIXELS = Array.from({ length: SIDE * SIDE }, (_, pixel) => {
  const [east, north] = [(pixel % SIDE) + 0.5 - SIDE / 2, SIDE / 2 - Math.floor(pixel / SIDE) - 0.5];
  return { bin: azimuthBin(bearingDeg(east, north), BINS), share: Math.hypot(east, north) / (SIDE / 2) };
});

/** The latest ray at each azimuth. */
export class Plan {
  private readonly frames = new Map<number, Frame>();
  private lastDeg: number | null = null;

  get isScanning(): boolean {
    return this.frames.size > 4;
  }

  add(frame: Frame): void {
    const { azimuthDeg } = frame;
    if (azimuthDeg === null) return;
    const turn = fold(azimuthDeg - (this.lastDeg ?? azimuthDeg), 180);
    const bins = Math.abs(turn) <= WIDEST_DEGREES ? Math.ceil((Math.abs(turn) * BINS) / 360) : 0;
    for (let back = 0; back <= bins; back++)
      this.frames.set(azimuthBin(azimuthDeg - (Math.sign(turn) * back * 360) / BINS, BINS), frame);
    this.lastDeg = azimuthDeg;
  }

  picture(colouring: Colouring, stage: 'before' | 'after', reach: number): Picture {
    return gatePicture(SIDE, SIDE, colouring, stage, (plot) => {
      PIXELS.forEach(({ bin, share }, pixel) => {
        const frame = this.frames.get(bin);
        if (!frame) return;
        const { ranges } = frame;
        const gate = Math.round(
          ((share * reach - ranges[0]) / (ranges[ranges.length - 1] - ranges[0])) * (ranges.length - 1),
        );
        if (gate >= 0 && gate < ranges.length) plot(pixel, frame, gate);
      });
    });
  }
}
