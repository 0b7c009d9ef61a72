import { checkDwellSize } from '../core/limits.js';
import { CORRELATION_FLOATS } from './correlation.js';
import { BASIS_FLOATS, polynomialsFor, writeBasis } from './polynomials.js';
import { type Address, type Engine, INLET_END, type Kernels } from './wasm.js';

/** One channel of a dwell. Sample (hit, gate) is at hit·stride + gate in every array. */
export interface Planes {
  readonly i: Float32Array;
  readonly q: Float32Array;
  readonly flags: Uint8Array;
  readonly weights: Float32Array;
  /** A byte for each group of four gates: 1 where `robust` has left them as they came, and has found their R0 and R1. */
  readonly summedGroups: Uint8Array;
}

/**
 * Rows of one float per gate, in the order that the kernels read and write them. `long` is R1 over a stagger's long
 * interval. With weights, the last three are the sums of those of the hits and of the pairs, and the pairs' mean power.
 */
const LAG_ROWS = [
  ...([
    'r0',
    'r1Real',
    'r1Imaginary',
    'r2Real',
    'r2Imaginary',
    'r3Real',
    'r3Imaginary',
    'longReal',
    'longImaginary',
  ] as const),
  ...(['hitWeight', 'pairWeight', 'pairPower'] as const),
];
export type LagRows = Record<(typeof LAG_ROWS)[number], Float32Array>;
export type MomentRows = Record<'powerDb' | 'snrDb' | 'velocityMps' | 'widthMps' | 'sqi', Float32Array>;

const CACHE_LINE_BYTES = 64;

export interface Shape {
  readonly hits: number;
  readonly gates: number;
  readonly channelCount: number;
  /** The long interval over the short one, which comes first; 1 for a uniform PRT. */
  readonly intervalRatio: number;
}

/** The floats of working memory that each step has to itself. Pages that it does not touch cost nothing. */
const SCRATCH_FLOATS = {
  robust: (_: Shape, kernels: Kernels) => Math.ceil(kernels.robustScratchBytes() / 4),
  /** As `basis`, for a trend that is fitted in pieces. */
  piecewiseBasis: ({ hits }: Shape) => BASIS_FLOATS * hits,
  adaptive: (_: Shape, kernels: Kernels) => kernels.layOutAdaptive(0) / 4,
  /** These last from dwell to dwell. */
  adaptiveTables: () => 2 ** 20,
  /** What the regression filter takes from each lag. */
  notch: ({ hits }: Shape) => 5 * hits,
  compression: () => CORRELATION_FLOATS,
};

type ScratchName = keyof typeof SCRATCH_FLOATS;

/** A cache line is left between arrays, so that equal offsets in them fall in different cache sets. */
const spaceFor = (bytes: number): number => CACHE_LINE_BYTES * (Math.ceil(bytes / CACHE_LINE_BYTES) + 1);

/**
 * Floats from one hit to the next: the gates, and spare zeros for kernels that read past them. Kernels walk down
 * the hits, and rows an odd number of cache lines apart do not evict one another.
 */
function strideFor(gates: number): number {
  return gates <= 4 ? 8 : 16 * (Math.ceil((gates + 4) / 16) | 1);
}

/**
 * The dwell being worked on, in an engine's memory. Its arrays are reused, so none may reach a subscriber. Laying out
 * another workspace on the engine ends this one.
 */
export class Workspace {
  readonly kernels: Kernels;
  readonly hits: number;
  readonly gates: number;
  readonly intervalRatio: number;
  readonly stride: number;
  readonly channels: readonly Planes[];
  readonly lags: readonly LagRows[];
  /** For sums over the channels, and for a stagger's long interval. */
  readonly combinedLags: LagRows;
  /** With two channels, the mean of v·conj h. */
  readonly across: Record<'real' | 'imaginary', Float32Array>;
  /** Five rows, a stride apart, in the order of `MomentRows`. */
  readonly moments: Float32Array;
  readonly flagCounts: Float32Array;
  /** The bits of `QUALITY`, a byte for each gate. Every step adds its own. */
  readonly quality: Uint8Array;
  /** Orthonormal polynomials along the hits, lowest order first. */
  readonly polynomials: readonly (readonly number[])[];
  /** The same for the kernels, hit by hit. */
  readonly basis: Float32Array;
  readonly scratch: Readonly<Record<ScratchName, Float32Array>>;
  /** Multiplies a value in the planes to give a fraction of full scale. */
  scale = 1;
  invalidSamples = 0;
  /** Whether any flag may be set. */
  hasFlags = false;
  /** Whether the first channel's `weights` are in use. They and its `flags` speak for all channels. */
  isWeighted = false;
  /** Whether a weighted detector has judged every sample. */
  isAssessed = false;
  /** Whether samples that have no flag may differ from the input's. */
  isRewritten = false;
  /** Whether each channel's `summedGroups` still hold. Any step that changes samples or weights must clear this. */
  hasSummedGroups = false;

  private end: Address = INLET_END;
  private readonly remembered = new Map<string, unknown>();

  constructor(
    readonly engine: Engine,
    shape: Shape,
  ) {
    const { hits, gates, channelCount, intervalRatio } = shape;
    checkDwellSize(hits, gates);
    [this.kernels, this.hits, this.gates, this.intervalRatio] = [engine.kernels, hits, gates, intervalRatio];
    this.stride = strideFor(gates);
    this.kernels.setShape(hits, gates, this.stride, intervalRatio);
    const samples = hits * this.stride;
    const rows = LAG_ROWS.length * (channelCount + 1) + 10;
    const floats = 3.25 * samples * channelCount + rows * this.stride + BASIS_FLOATS * hits;
    const arraysEnd = INLET_END + 4 * floats + 64 * CACHE_LINE_BYTES;
    const scratchSizes = Object.entries(SCRATCH_FLOATS).map(
      ([name, sizeOf]) => [name, sizeOf(shape, this.kernels)] as const,
    );
    const memory = engine.reserve(scratchSizes.reduce((end, [, count]) => end + spaceFor(4 * count), arraysEnd));
    new Uint8Array(memory).fill(0, INLET_END, arraysEnd);

    this.channels = Array.from({ length: channelCount }, () => ({
      i: this.floats(samples),
      q: this.floats(samples),
      flags: new Uint8Array(this.kernels.memory.buffer, this.allocate(samples), samples),
      weights: this.floats(samples),
      summedGroups: new Uint8Array(this.kernels.memory.buffer, this.allocate(this.stride / 4), this.stride / 4),
    }));
    this.lags = this.channels.map(() => this.lagRows());
    this.combinedLags = this.lagRows();
    const [real, imaginary] = this.rows(2);
    this.across = { real, imaginary };
    this.moments = this.floats(5 * this.stride);
    [this.flagCounts] = this.rows(1);
    this.quality = new Uint8Array(this.kernels.memory.buffer, this.allocate(this.stride), gates);
    this.polynomials = polynomialsFor(hits, intervalRatio);
    this.basis = this.floats(BASIS_FLOATS * hits);
    writeBasis(this.polynomials, this.basis);
    const scratch = scratchSizes.map(([name, count]) => [name, this.floats(count)]);
    this.scratch = Object.fromEntries(scratch);
  }

  hasShape({ hits, gates, channelCount, intervalRatio }: Shape): boolean {
    const isSameSize = hits === this.hits && gates === this.gates && channelCount === this.channels.length;
    return isSameSize && intervalRatio === this.intervalRatio;
  }

  /** The address that kernels take for the weights: 0 where every sample counts in full. */
  get weightsAddress(): Address {
    return this.isWeighted ? this.channels[0].weights.byteOffset : 0;
  }

  /** What `make` gave the first time that `name` was asked for: for tables that depend on the dwell's shape. */
  remember<Value>(name: string, make: () => Value): Value {
    if (!this.remembered.has(name)) this.remembered.set(name, make());
    return this.remembered.get(name) as Value;
  }

  private allocate(bytes: number): Address {
    const address = this.end;
    this.end += spaceFor(bytes);
    return address;
  }

  private floats(count: number): Float32Array {
    return new Float32Array(this.kernels.memory.buffer, this.allocate(4 * count), count);
  }

  private lagRows(): LagRows {
    return Object.fromEntries(this.rows(LAG_ROWS.length).map((row, k) => [LAG_ROWS[k], row])) as LagRows;
  }

  private rows(count: number): Float32Array[] {
    const block = this.floats(count * this.stride);
    return Array.from({ length: count }, (_, row) => block.subarray(row * this.stride, row * this.stride + this.gates));
  }
}
