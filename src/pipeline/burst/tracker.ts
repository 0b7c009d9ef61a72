import { edgeTolerance, type PulseTrain } from './acquire.js';
import { Beat } from './beat.js';
import type { Envelope } from './envelope.js';

/** Enough of a long burst to give its phase. */
const MOST_TEMPLATE_SAMPLES = 256;
/** Sampling alone can halve a burst that is one sample long. */
const WEAKEST_SHARE = 0.4;
const STRONGEST_SHARE = 1.7;

/** A burst that was where it should be. */
export interface Burst {
  /** The sample that is gate 0. */
  readonly start: number;
  /** How far after that sample the burst truly begins, where that is measured. */
  readonly fraction?: number;
  /** The burst's phase, as a unit phasor. */
  readonly cos: number;
  readonly sin: number;
}

/** Follows a pulse train from burst to burst. */
export interface Tracker {
  readonly beat: Beat;
  readonly amplitude: number;
  /** How many samples before and after the expected place `next` and the cutting look at. */
  readonly margin: number;
  readonly reach: number;
  /** With two PRTs: whether the longer is the likelier to follow the last burst. */
  readonly expectsLong?: boolean;
  /** The next burst, or undefined if it is missing or drowned. Either way the tracker moves on by one period. */
  next(): Burst | undefined;
}

export const isUsualHeight = (share: number): boolean => share >= WEAKEST_SHARE && share <= STRONGEST_SHARE;

/** Follows a plain pulse by its rising edge, refining its height and shape. */
export class EdgeTracker implements Tracker {
  readonly beat: Beat;
  amplitude: number;
  readonly margin = 1;
  readonly reach: number;
  private readonly tolerance: number;
  /** The mean shape of the burst. Matching against it allows for a chirp, or a frequency offset within the burst. */
  private readonly template: Float64Array;

  constructor(
    private readonly envelope: Envelope,
    train: PulseTrain,
  ) {
    this.beat = new Beat(train.firstEdge, train.period, train.edges.length);
    this.amplitude = train.amplitude;
    this.tolerance = edgeTolerance(train.width);
    const length = Math.min(MOST_TEMPLATE_SAMPLES, Math.ceil(train.width));
    this.template = new Float64Array(2 * length);
    this.reach = Math.ceil(this.tolerance) + length + 1;

    const starts = train.edges.map(Math.round).filter((start) => this.hasUsualHeight(start));
    starts.forEach((start, k) => {
      this.learnShape(k === 0 ? { start, cos: 1, sin: 0 } : this.burstAt(start), 1 / (k + 1));
    });
  }

  next(): Burst | undefined {
    const edge = this.findEdge();
    const start = Math.round(edge);
    const burst = !Number.isNaN(edge) && this.hasUsualHeight(start) ? this.burstAt(start) : undefined;
    if (!burst || Number.isNaN(burst.cos)) {
      this.beat.coast();
      return undefined;
    }
    const n = this.beat.follow(edge);
    this.amplitude += (this.heightAt(start) - this.amplitude) / n;
    this.learnShape(burst, 1 / n);
    return burst;
  }

  /** The rise through half height that is nearest the expected place, or NaN. */
  private findEdge(): number {
    const { envelope, tolerance } = this;
    const expectedEdge = this.beat.expected;
    const level = Math.min(this.amplitude, this.heightAt(Math.round(expectedEdge) - 1, 2)) / 2;
    let nearest = Number.NaN;
    for (let place = Math.floor(expectedEdge - tolerance); place <= expectedEdge + tolerance + 1; place++) {
      if (!(envelope.amplitude(place - 1) < level && envelope.amplitude(place) >= level)) continue;
      const edge = envelope.edgeAt(place, level);
      const distance = Math.abs(edge - expectedEdge);
      if (distance <= tolerance && !(Math.abs(nearest - expectedEdge) < distance)) nearest = edge;
    }
    return nearest;
  }

  private heightAt(start: number, extraSamples = 0): number {
    let peak = 0;
    for (let k = 0; k < this.template.length / 2 + extraSamples; k++)
      peak = Math.max(peak, this.envelope.power(start + k));
    return Math.sqrt(peak);
  }

  private hasUsualHeight(start: number): boolean {
    return isUsualHeight(this.heightAt(start) / this.amplitude);
  }

  /** φ = arg Σ x(k)·conj template(k) */
  private burstAt(start: number): Burst {
    const { envelope, template } = this;
    let real = 0;
    let imaginary = 0;
    for (let k = 0; 2 * k < template.length; k++) {
      real += envelope.i(start + k) * template[2 * k] + envelope.q(start + k) * template[2 * k + 1];
      imaginary += envelope.q(start + k) * template[2 * k] - envelope.i(start + k) * template[2 * k + 1];
    }
    const size = Math.hypot(real, imaginary);
    return { start, cos: real / size, sin: imaginary / size };
  }

  private learnShape({ start, cos, sin }: Burst, gain: number): void {
    const { envelope, template } = this;
    if (Number.isNaN(cos)) return;
    for (let k = 0; 2 * k < template.length; k++) {
      template[2 * k] += gain * (envelope.i(start + k) * cos + envelope.q(start + k) * sin - template[2 * k]);
      template[2 * k + 1] += gain * (envelope.q(start + k) * cos - envelope.i(start + k) * sin - template[2 * k + 1]);
    }
  }
}
