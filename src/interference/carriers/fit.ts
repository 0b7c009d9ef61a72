// Fits x(n, g) = (a(n) + b(n)·t)·exp(jωg), where t runs from −1 to 1 along the gates. Each hit has its own a, since the
// time between pulses is not known to a fraction of the carrier's cycle. b takes up a frequency that wanders.
import { median, range, sum } from 'd3-array';
import type { Patch } from './line.js';

/** A sample is judged by the power of the stretch of this many gates that it lies in. */
const STRETCH_GATES = 16;

type Complex = readonly [real: number, imaginary: number];

const MOST_ROUNDS = 8;
/** A sample that is this far over its gate's level is a spike, and counts for less the larger it is. */
const SPIKE = 4;
/** Single precision leaves this share of any sample's power. */
const ROUNDING = 1e-13;
const QUARTERS = 4;

const squared = ([real, imaginary]: Complex): number => real * real + imaginary * imaginary;

interface HitFit {
  readonly a: Complex;
  readonly b: Complex;
  /** The inverses of the variances of a and of b. */
  readonly precision: number;
  readonly slopePrecision: number;
  /** For each quarter of the gates, three sums: of w·y, real and imaginary, and of w. */
  readonly quarters: Float64Array;
}

export class CarrierFit {
  private fits: HitFit[] = [];
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  /** The power besides the carrier near each sample, and in each gate; 0 for a gate of zeros. */
  private readonly others: Float32Array;
  private readonly levels: Float64Array;
  /** The fitted carrier on one hit, I then Q. */
  private readonly wave: Float64Array;

  constructor(
    private readonly patch: Patch,
    public radiansPerGate: number,
  ) {
    [this.cos, this.sin, this.levels] = range(3).map(() => new Float64Array(patch.gates));
    this.wave = new Float64Array(2 * patch.gates);
    this.others = new Float32Array(patch.hits.length * patch.gates);
    for (let round = 1; ; round++) {
      this.measureResiduals();
      for (let gate = 0; gate < patch.gates; gate++) {
        this.cos[gate] = Math.cos(this.radiansPerGate * gate);
        this.sin[gate] = Math.sin(this.radiansPerGate * gate);
      }
      this.fits = patch.hits.map((hit, row) => this.fitHit(hit, row));
      // Newton's step: a frequency that is off by δ shows as b/a = j·δ·gates/2.
      const weight = sum(this.fits, ({ a, slopePrecision }) => squared(a) * slopePrecision);
      const slope = sum(this.fits, ({ a, b, slopePrecision }) => (b[1] * a[0] - b[0] * a[1]) * slopePrecision) / weight;
      if (round === MOST_ROUNDS || (round > 1 && !(slope * slope * weight > 4))) break;
      this.radiansPerGate += (2 * slope) / patch.gates || 0;
    }
  }

  get power(): number {
    return median(this.fits, ({ a }) => squared(a)) ?? 0;
  }

  /** Whether its phase is the same on every hit, as an offset's is. A clutter filter takes that out. */
  get isStill(): boolean {
    const [real, imaginary] = [0, 1].map((part) => sum(this.fits, ({ a }) => a[part]) / this.fits.length);
    return squared([real, imaginary]) > 0.9 * this.power;
  }

  /** Whether it stands out on most hits, and is as strong in each quarter of the gates. A long pulse or its echo is not. */
  get isCarrier(): boolean {
    const typical = (of: (fit: HitFit) => number): number => median(this.fits, of) ?? Number.NaN;
    const differs = (at: number): boolean => {
      const share = typical(
        ({ a, quarters }) => (quarters[at] * a[0] + quarters[at + 1] * a[1]) / quarters[at + 2] / squared(a),
      );
      const variance = typical(({ a, quarters }) => 1 / (2 * quarters[at + 2] * squared(a)));
      return Math.abs(share - 1) > 0.4 + 2 * Math.sqrt(variance);
    };
    return typical(({ a, precision }) => squared(a) * precision) > 10 && !range(0, 3 * QUARTERS, 3).some(differs);
  }

  /** Adds the carrier, times `sign`, to every gate that holds samples. */
  add(sign: 1 | -1): void {
    const { i, q, stride, hits, firstGate, gates } = this.patch;
    hits.forEach((hit, row) => {
      const wave = this.waveOn(row);
      for (let gate = 0, at = hit * stride + firstGate; gate < gates; gate++, at++) {
        if (this.levels[gate] === 0) continue;
        i[at] += sign * wave[2 * gate];
        q[at] += sign * wave[2 * gate + 1];
      }
    });
  }

  private waveOn(row: number): Float64Array {
    const { wave, cos, sin } = this;
    if (!this.fits[row]) return wave.fill(0);
    const { a, b } = this.fits[row];
    for (let gate = 0, gates = cos.length; gate < gates; gate++) {
      const t = (2 * gate + 1) / gates - 1;
      const real = a[0] + b[0] * t;
      const imaginary = a[1] + b[1] * t;
      wave[2 * gate] = real * cos[gate] - imaginary * sin[gate];
      wave[2 * gate + 1] = real * sin[gate] + imaginary * cos[gate];
    }
    return wave;
  }

  /** What else is in a sample is its gate's level, unless it, or its stretch on that hit, stands far over that. */
  private measureResiduals(): void {
    const { i, q, stride, hits, firstGate, gates } = this.patch;
    const { others, levels } = this;
    const [own, precisions] = [new Float64Array(gates), new Float64Array(gates)];
    levels.fill(0);
    hits.forEach((hit, row) => {
      const wave = this.waveOn(row);
      for (let gate = 0, at = hit * stride + firstGate; gate < gates; gate++, at++) {
        const power = i[at] ** 2 + q[at] ** 2;
        own[gate] = power && (i[at] - wave[2 * gate]) ** 2 + (q[at] - wave[2 * gate + 1]) ** 2 + ROUNDING * power;
      }
      for (let first = 0; first < gates; first += STRETCH_GATES) {
        const end = Math.min(gates, first + STRETCH_GATES);
        let mean = 0;
        for (let gate = first; gate < end; gate++) mean += own[gate] / (end - first);
        for (let gate = first; gate < end; gate++) {
          others[row * gates + gate] = Math.max(mean, own[gate]) / SPIKE;
          // The gate's level comes from the hits on which its stretch is quiet.
          levels[gate] += mean && own[gate] / mean ** 2;
          precisions[gate] += mean && 1 / mean ** 2;
        }
      }
    });
    for (let gate = 0; gate < gates; gate++) levels[gate] = levels[gate] / precisions[gate] || 0;
  }

  /** Least squares on y = x·exp(−jωg), with each sample weighted by the inverse of what else is in it. */
  private fitHit(hit: number, row: number): HitFit {
    const { i, q, flags, stride, firstGate, gates } = this.patch;
    const { cos, sin, levels, others } = this;
    const quarters = new Float64Array(3 * QUARTERS);
    let [times, squares, slopeReal, slopeImaginary] = [0, 0, 0, 0];
    for (let gate = 0, at = hit * stride + firstGate; gate < gates; gate++, at++) {
      if (levels[gate] === 0 || flags[at]) continue;
      const weight = 1 / Math.max(levels[gate], others[row * gates + gate]);
      const real = weight * (i[at] * cos[gate] + q[at] * sin[gate]);
      const imaginary = weight * (q[at] * cos[gate] - i[at] * sin[gate]);
      const t = (2 * gate + 1) / gates - 1;
      const quarter = 3 * Math.floor((QUARTERS * gate) / gates);
      quarters[quarter] += real;
      quarters[quarter + 1] += imaginary;
      quarters[quarter + 2] += weight;
      times += weight * t;
      squares += weight * t * t;
      slopeReal += real * t;
      slopeImaginary += imaginary * t;
    }
    const [real, imaginary, precision] = range(3).map((part) => sum(quarters.filter((_, at) => at % 3 === part)));
    const meanTime = times / precision;
    const slopePrecision = squares - times * meanTime;
    const b: Complex = [
      (slopeReal - real * meanTime) / slopePrecision || 0,
      (slopeImaginary - imaginary * meanTime) / slopePrecision || 0,
    ];
    const a: Complex = [real / precision - b[0] * meanTime || 0, imaginary / precision - b[1] * meanTime || 0];
    return { a, b, precision, slopePrecision, quarters };
  }
}
