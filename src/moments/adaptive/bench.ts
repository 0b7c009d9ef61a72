import type { Address, Kernels } from '../../kernels/wasm.js';
import type { Workspace } from '../../kernels/workspace.js';
import { type Layout, layoutOf } from './layout.js';
import type { Profiles } from './profiles.js';
import { filterResponses } from './response.js';

/** Means over pairs of hits: their power, and the two parts of their lag. */
export interface PairMeans {
  power: number;
  real: number;
  imaginary: number;
}

const wholeVectors = (floats: number): number => 4 * Math.ceil(floats / 4);

/** Where one gate at a time is examined: the filter's part of the kernels' memory, and the calls that work in it. */
export class Bench {
  readonly layout: Layout;
  /** The energy of each term of the loaded gate, summed over its pieces and channels. */
  readonly energies: Float32Array;
  /** A byte for each gate, for `screenClutter` to write. */
  readonly suspects: Uint8Array;
  private readonly kernels: Kernels;
  private readonly out: Float32Array;
  private readonly outAddress: Address;
  private readonly energiesAddress: Address;
  private readonly times: Address;
  private readonly spare: Address;
  private readonly delays: Address;
  private readonly responses: Float32Array;
  private readonly responsesAddress: Address;
  /** The series of each channel's pieces. */
  private readonly series: readonly (readonly Address[])[];
  private readonly planes: readonly (readonly [i: Address, q: Address])[];
  private readonly rowBytes: number;
  private readonly delayCount: number;
  private staged: Profiles | undefined;
  private end: Address;

  constructor(private readonly workspace: Workspace) {
    this.kernels = workspace.kernels;
    this.layout = layoutOf(workspace);
    const { starts, times, basis, delays } = this.layout;
    const rowLength = wholeVectors(times.length) + 4;
    this.rowBytes = 4 * rowLength;
    this.delayCount = wholeVectors(delays.length);
    this.end = workspace.scratch.adaptive.byteOffset;
    this.out = this.floats(8);
    this.outAddress = this.out.byteOffset;
    this.energies = this.floats(basis.length);
    this.energiesAddress = this.energies.byteOffset;
    this.suspects = new Uint8Array(this.out.buffer, this.floats(workspace.stride / 4).byteOffset, workspace.gates);
    const middle = times[times.length - 1] / 2;
    this.times = this.floats(
      rowLength,
      times.map((time) => time - middle),
    ).byteOffset;
    this.spare = this.floats(2 * rowLength).byteOffset;
    this.delays = this.floats(this.delayCount, delays).byteOffset;
    const responses = filterResponses(this.layout, this.delayCount);
    this.responses = this.floats(responses.length, responses);
    this.responsesAddress = this.responses.byteOffset;
    this.planes = workspace.channels.map(({ i, q }) => [i.byteOffset, q.byteOffset]);
    this.series = this.planes.map(() => starts.map(() => this.floats((3 + 2 * basis.length) * rowLength).byteOffset));
  }

  /**
   * Loads a gate, shifted by `radians` per PRT, and takes off `terms` polynomials in turn. Returns how many hits its
   * pieces are worth on average.
   */
  analyse(gate: number, terms: number, radians = 0): number {
    const { kernels, rowBytes, times, layout } = this;
    const { stride, weightsAddress } = this.workspace;
    const { starts } = layout;
    for (let term = 0; term < terms; term++) this.energies[term] = 0;
    let worth = 0;
    for (let channel = 0; channel < this.series.length; channel++) {
      const [i, q] = this.planes[channel];
      for (let piece = 0; piece < starts.length; piece++) {
        const series = this.series[channel][piece];
        const at = 4 * (starts[piece] * stride + gate);
        worth += kernels.loadSeries(
          series,
          rowBytes,
          i + at,
          q + at,
          weightsAddress && weightsAddress + at,
          layout.times.length,
        );
        if (radians !== 0) kernels.turnSeries(series, rowBytes, times, radians);
        kernels.peelTerms(series, rowBytes, times, this.spare, terms, this.energiesAddress);
      }
    }
    return worth / (this.series.length * starts.length);
  }

  /** The profile, in blocks `first` to `end`, that best explains the `energies`. A lower cost is a better fit. */
  match(profiles: Profiles, first: number, end: number): { profile: number; cost: number } {
    if (this.staged !== profiles) this.workspace.scratch.adaptive.set(profiles.table, this.floatsUsed);
    this.staged = profiles;
    const profile = this.kernels.likeliestProfile(
      this.end,
      first,
      end,
      this.energiesAddress,
      profiles.terms,
      this.outAddress,
    );
    return { profile, cost: this.out[0] };
  }

  /** A channel of the loaded gate, with `terms` removed, over one `kind` of the layout's pairs. NaN if there are none. */
  measure(channel: number, terms: number, kind: number): PairMeans {
    const { out } = this;
    const { lag, first, every } = this.layout.pairs[kind];
    out[0] = out[1] = out[2] = out[3] = 0;
    for (const series of this.series[channel])
      this.kernels.sumPairs(series, this.rowBytes, terms, lag, first, every, this.outAddress);
    const total = out[0] >= 0.5 ? out[0] : Number.NaN;
    return { power: out[1] / total, real: out[2] / total, imaginary: out[3] / total };
  }

  /** The mean of v·conj h, over the same hits as the power of the first kind of pairs. */
  measureAcross(terms: number): [real: number, imaginary: number] {
    const { out, rowBytes, outAddress } = this;
    const { every } = this.layout.pairs[0];
    out.fill(0);
    this.series[0].forEach((h, piece) => {
      this.kernels.sumPairs(h, rowBytes, terms, 1, 0, every, outAddress);
      this.kernels.sumAcross(h, this.series[1][piece], rowBytes, terms, every, outAddress + 16);
    });
    return [out[4] / out[0], out[5] / out[0]];
  }

  /** What `measure` would give on average for a unit echo with R(τ) = exp(−spread·τ² + j·radians·τ). */
  expectEcho(terms: number, kind: number, radians: number, spread: number): PairMeans {
    const shares = this.responsesAddress + 4 * this.responseAt(terms, kind);
    this.kernels.filteredEcho(this.delays, shares, 4 * this.delayCount, radians, spread, this.outAddress);
    return { power: this.out[0], real: this.out[1], imaginary: this.out[2] };
  }

  /** The same for unit white noise, which has only the first delay. */
  expectNoise(terms: number, kind: number): PairMeans {
    const at = this.responseAt(terms, kind);
    return { power: this.responses[at], real: this.responses[at + this.delayCount], imaginary: 0 };
  }

  private responseAt(terms: number, kind: number): number {
    return ((terms - 1) * this.layout.pairs.length + kind) * 3 * this.delayCount;
  }

  private get floatsUsed(): number {
    return (this.end - this.workspace.scratch.adaptive.byteOffset) / 4;
  }

  private floats(count: number, values: ArrayLike<number> = []): Float32Array {
    const floats = this.workspace.scratch.adaptive.subarray(this.floatsUsed, this.floatsUsed + wholeVectors(count));
    floats.fill(0).set(values);
    this.end += floats.byteLength;
    return floats;
  }
}
