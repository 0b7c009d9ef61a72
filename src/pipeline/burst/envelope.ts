import type { DcOffset } from './dc-offset.js';
import type { SampleWindow } from './sample-window.js';

/** The first channel of a window with its DC offset taken off. Outside the window, and at a NaN, it is zero. */
export class Envelope {
  constructor(
    private readonly window: SampleWindow,
    private readonly dc: Pick<DcOffset, 'i' | 'q'>,
  ) {}

  i(place: number): number {
    return this.part(place, 0, this.dc.i);
  }

  q(place: number): number {
    return this.part(place, 1, this.dc.q);
  }

  samples(first: number, count: number): Float32Array {
    const iq = new Float32Array(2 * count);
    for (let k = 0; k < count; k++) {
      iq[2 * k] = this.i(first + k);
      iq[2 * k + 1] = this.q(first + k);
    }
    return iq;
  }

  power(place: number): number {
    return this.i(place) ** 2 + this.q(place) ** 2;
  }

  amplitude(place: number): number {
    return Math.sqrt(this.power(place));
  }

  /**
   * Where the amplitude rises through `level` between `place` − 1 and `place`, plus half a sample: so a pulse
   * that begins squarely on a sample has its edge exactly there.
   */
  edgeAt(place: number, level: number): number {
    const before = this.amplitude(place - 1);
    return place - 0.5 + (level - before) / (this.amplitude(place) - before);
  }

  private part(place: number, offset: number, dc: number): number {
    const { window } = this;
    const value =
      place >= window.start && place < window.end ? window.channels[0][window.indexOf(place) + offset] : Number.NaN;
    return Number.isFinite(value) ? value - dc : 0;
  }
}
