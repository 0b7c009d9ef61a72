import FFT from 'fft.js';
import { LIMITS } from '../core/limits.js';
import { bitReversed, turnsOf } from './fft-tables.js';
import { type Address, Engine, type Kernels, STAGING } from './wasm.js';

const MOST_POINTS = 4 * LIMITS.pulseSamples;
/** The turns, the spectrum and the work area take one, two and eight floats a point. */
export const CORRELATION_FLOATS = 11 * MOST_POINTS;

export interface Rows {
  readonly i: Address;
  readonly q: Address;
  readonly rows: number;
  readonly rowBytes: number;
  readonly sampleBytes: number;
  readonly length: number;
}

/** Correlation with one filter: y(n) = Σ conj h(k)·x(n + k). */
export class Correlation {
  readonly taps: number;
  private readonly points: number;
  /** The turns of the FFT, and then the filter's spectrum. */
  private readonly tables: Float32Array;
  private engine: Engine | undefined;

  constructor(filter: Float32Array) {
    this.taps = filter.length / 2;
    // At least three quarters of each block are then new outputs.
    const points = Math.max(16, 2 ** Math.ceil(Math.log2(4 * this.taps)));
    const [padded, spectrum] = [new Float64Array(2 * points), new Float64Array(2 * points)];
    padded.set(filter);
    new FFT(points).transform(spectrum, padded);
    this.points = points;
    this.tables = new Float32Array(3 * points);
    this.tables.set(turnsOf(points));
    for (let k = 0; k < points; k++) {
      const from = 2 * bitReversed(k, points);
      this.tables.set([spectrum[from] / points, -spectrum[from + 1] / points], points + 2 * k);
    }
  }

  /** In place, in the memory of `kernels`, where `scratch` also lies. */
  ofRows(kernels: Kernels, scratch: Float32Array, { i, q, rows, rowBytes, sampleBytes, length }: Rows): void {
    const { points, taps } = this;
    const at = scratch.byteOffset;
    scratch.set(this.tables);
    kernels.correlateRows(
      i,
      q,
      rows,
      rowBytes,
      sampleBytes,
      length,
      taps,
      points,
      at,
      at + 4 * points,
      at + 12 * points,
    );
  }

  /** Of interleaved samples, for each n at which the whole filter lies within them. */
  of(iq: Float32Array): Float32Array {
    this.engine ??= new Engine();
    const outputs = iq.length / 2 - this.taps + 1;
    // The kernel works on four rows at once, so each takes a quarter.
    const quarter = Math.ceil(outputs / 4);
    const length = quarter + this.taps - 1;
    const start = STAGING + 44 * this.points;
    const memory = this.engine.reserve(start + 32 * length);
    const rows = [0, 1, 2, 3].map((row) => new Float32Array(memory, start + 8 * length * row, 2 * length));
    for (const [k, row] of rows.entries()) row.fill(0).set(iq.subarray(2 * k * quarter, 2 * (k * quarter + length)));
    const layout = { i: start, q: start + 4, rows: 4, rowBytes: 8 * length, sampleBytes: 8, length };
    this.ofRows(this.engine.kernels, new Float32Array(memory, STAGING), layout);
    const result = new Float32Array(8 * quarter);
    for (const [k, row] of rows.entries()) result.set(row.subarray(0, 2 * quarter), 2 * k * quarter);
    return result.subarray(0, 2 * outputs);
  }
}
