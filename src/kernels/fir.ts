import { bytesOf } from '../core/iq.js';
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
  private isReal = false;

  /** Re t, Im t, Re t, … */
  setTaps(taps: Float32Array): this {
    this.taps = taps.length / 2;
    this.paddedTaps = 4 * Math.ceil(this.taps / 4);
    const length = 2 * this.paddedTaps;
    const stored = new Float32Array(this.engine.reserve(STAGING + 12 * length), STAGING, 3 * length).fill(0);
    this.isReal = taps.every((part, k) => k % 2 === 0 || part === 0);
    for (let k = 0; k < taps.length; k += 2) {
      stored[k] = stored[length + k + 1] = stored[2 * length + k] = stored[2 * length + k + 1] = taps[k];
      stored[k + 1] = -taps[k + 1];
      stored[length + k] = taps[k + 1];
    }
    return this;
  }

  /** y(m) = Σ t(k)·x(m·step + k), for each m at which all the taps lie within `iq`. The result lasts until this filter is next used. */
  lend(iq: ArrayLike<number>, step = 1, turning: Turning = { first: 0, step: 0 }): Float32Array {
    const count = Math.max(0, Math.floor((iq.length / 2 - this.taps) / step) + 1);
    const { kernels } = this.engine;
    const tapBytes = 8 * this.paddedTaps;
    const source = STAGING + 3 * tapBytes;
    // The kernels read up to three outputs past the last.
    const length = iq.length + 6 * step + 16;
    const out = source + 4 * length;
    const floats = new Float32Array(this.engine.reserve(out + 8 * count + 2 * length + 32), source);
    if (iq instanceof Int8Array || iq instanceof Int16Array) {
      new Uint8Array(floats.buffer).set(bytesOf(iq), out);
      (iq instanceof Int8Array ? kernels.widenInt8 : kernels.widenInt16)(out, iq.length, source, 1);
    } else floats.set(iq);
    floats.fill(0, iq.length, length);
    const [phase, turn] = [turning.first, turning.step].map((cycles) => 2 * Math.PI * (cycles % 1));
    const phasors = [Math.cos(phase), Math.sin(phase), Math.cos(turn), Math.sin(turn)] as const;
    if (this.isReal && phase === 0 && turn === 0)
      kernels.filterByRealTaps(source, step, STAGING + 2 * tapBytes, tapBytes, out, count);
    else kernels.filterSamples(source, step, STAGING, tapBytes, out, count, ...phasors);
    return floats.subarray(length, length + 2 * count);
  }
}
