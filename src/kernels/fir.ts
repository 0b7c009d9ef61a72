import { Engine, STAGING } from './wasm.js';

/** A phase that grows from one output to the next, in cycles. */
export interface Turning {
  readonly first: number;
  readonly step: number;
}

/** A filter with complex taps, for interleaved samples. */
export class Fir {
  private readonly engine = new Engine();
  private taps = 0;
  /** The taps are padded with zeros to whole pairs of vectors. */
  private paddedTaps = 0;

  /** Re t, Im t, Re t, … */
  setTaps(taps: Float32Array): this {
    this.taps = taps.length / 2;
    this.paddedTaps = 4 * Math.ceil(this.taps / 4);
    const length = 2 * this.paddedTaps;
    const stored = new Float32Array(this.engine.reserve(STAGING + 8 * length), STAGING, 2 * length).fill(0);
    for (let k = 0; k < taps.length; k += 2) {
      stored[k] = stored[length + k + 1] = taps[k];
      stored[k + 1] = -taps[k + 1];
      stored[length + k] = taps[k + 1];
    }
    return this;
  }

  /** y(m) = Σ t(k)·x(m·step + k), for each m at which all the taps lie within `iq`. */
  apply(iq: ArrayLike<number>, step = 1, turning: Turning = { first: 0, step: 0 }): Float32Array {
    const count = Math.max(0, Math.floor((iq.length / 2 - this.taps) / step) + 1);
    const source = STAGING + 16 * this.paddedTaps;
    const length = iq.length + 8;
    const floats = new Float32Array(this.engine.reserve(source + 4 * length + 8 * count), source, length + 2 * count);
    floats.fill(0, iq.length, length).set(iq);
    const [phase, turn] = [turning.first, turning.step].map((cycles) => 2 * Math.PI * (cycles % 1));
    const phasors = [Math.cos(phase), Math.sin(phase), Math.cos(turn), Math.sin(turn)] as const;
    this.engine.kernels.filterSamples(
      source,
      step,
      STAGING,
      8 * this.paddedTaps,
      source + 4 * length,
      count,
      ...phasors,
    );
    return floats.slice(length);
  }
}
