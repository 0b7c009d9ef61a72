import { fold } from '../core/physics.js';
import { counted, formatQuantity } from '../core/quantity.js';
import type { Ray } from '../core/signal.js';
import { percent } from '../outputs/summary.js';
import { describeBounds, isInBounds } from './bounds.js';
import type { Bounds } from './case.js';
import { type ComparedField, withUnit } from './fields.js';
import { brief } from './verdict.js';

/** Angles that are spread evenly have a mean too. Those of an echo have a mean phasor at least this long. */
const LEAST_AGREEMENT = 0.3;

type Result = { passed: boolean; found: string };

/** Measured values of one field against those expected. Velocities and phases are compared as aliasing leaves them. */
export class Comparison {
  count = 0;
  present = 0;
  close = 0;
  nyquistMps = Number.NaN;
  /** How many would be close if the velocity had the other sign. */
  private closeIfMirrored = 0;
  private errorSum = 0;
  private mirroredErrorSum = 0;
  private expectedSum = 0;
  private readonly phasor = [0, 0];
  private worst = { size: -1, text: '' };
  private readonly bounds: Bounds;

  /** With bounds for a tolerance, every expected value is 0. */
  constructor(
    private readonly field: ComparedField,
    private readonly tolerance: number | Bounds,
  ) {
    this.bounds = typeof tolerance === 'number' ? { atLeast: -tolerance, atMost: tolerance } : tolerance;
  }

  get meanExpected(): number {
    return this.expectedSum / this.present;
  }

  /** For a velocity: as the receiver gave it, within the Nyquist interval. */
  get meanMeasured(): number {
    const isCircular = this.field === 'velocity';
    const error = isCircular
      ? (this.nyquistMps * Math.atan2(this.phasor[1], this.phasor[0])) / Math.PI
      : this.errorSum / this.present;
    return isCircular ? fold(this.meanExpected + error, this.nyquistMps) : this.meanExpected + error;
  }

  /** A missing value is close only to another. */
  add(ray: Ray, gate: number, value: number, expected: number): void {
    const { field, bounds } = this;
    const limit = field === 'velocity' ? ray.nyquistMps : field === 'phidp' ? 180 : undefined;
    const errorOf = (measured: number): number => (limit ? fold(measured - expected, limit) : measured - expected);
    const error = errorOf(value);
    const isClose = isInBounds(error, bounds) || (Number.isNaN(value) && Number.isNaN(expected));
    this.count++;
    this.close += Number(isClose);
    this.nyquistMps = ray.nyquistMps;
    if (!Number.isNaN(error)) {
      this.present++;
      this.errorSum += error;
      this.expectedSum += expected;
      this.mirroredErrorSum += errorOf(-value);
      this.closeIfMirrored += Number(isInBounds(errorOf(-value), bounds));
      this.phasor[0] += limit ? Math.cos((Math.PI * error) / limit) : 1;
      this.phasor[1] += limit ? Math.sin((Math.PI * error) / limit) : 0;
    }
    if (!isClose) this.noteMiss(ray, gate, value, expected, error);
  }

  judgeEach(share: number): Result {
    const passed = this.close >= share * this.count;
    const found = `${percent(this.close / this.count)} of ${counted(this.count, 'value')} ${this.close === this.count ? 'are' : `are; the worst is ${this.worst.text}`}`;
    return {
      passed,
      found: found + this.signHint(!passed && this.closeIfMirrored >= Math.min(share, 0.8) * this.count),
    };
  }

  /** `share` of the values must be present. */
  judgeMean(share: number): Result {
    const { present, count, bounds, meanExpected } = this;
    const error = this.errorSum / present;
    const against = typeof this.tolerance === 'number' ? `, against ${brief(meanExpected)}` : '';
    const found = `the mean of ${present} of ${counted(count, 'value')} is ${brief(meanExpected + error)}${against}`;
    if (present < share * count)
      return { passed: false, found: `${found}, but a mean needs ${percent(share)} of them. The rest are missing` };
    if (!isInBounds(error, bounds))
      return { passed: false, found: found + this.signHint(isInBounds(this.mirroredErrorSum / present, bounds)) };
    const isSpread =
      Math.hypot(...this.phasor) <
      Math.max(LEAST_AGREEMENT * present, Math.min(0.8 * present, 1.7 * Math.sqrt(present)));
    return isSpread
      ? { passed: false, found: `${found}, but they are spread all round, as those of noise are` }
      : { passed: true, found };
  }

  private noteMiss(ray: Ray, gate: number, value: number, expected: number, error: number): void {
    const { atLeast = error, atMost = error } = this.bounds;
    const size = Number.isNaN(error) ? Number.POSITIVE_INFINITY : Math.max(atLeast - error, error - atMost);
    if (size <= this.worst.size) return;
    const range = Number.isNaN(ray.rangeMetres[gate]) ? '' : `, ${formatQuantity(ray.rangeMetres[gate], 'm', 4)}`;
    const place = `dwell ${ray.dwell}, gate ${gate} (${brief(ray.timeSeconds)} s${range})`;
    const wanted = typeof this.tolerance === 'number' ? brief(expected) : describeBounds(this.bounds);
    this.worst = {
      size,
      text: `at ${place}: expected ${wanted}, got ${Number.isNaN(value) ? brief(value) : withUnit(brief(value), this.field)}`,
    };
  }

  private signHint(fitsMirrored: boolean): string {
    if (!fitsMirrored || this.field !== 'velocity') return '';
    return '. The velocities would fit with the opposite sign, so I and Q are probably swapped: check the wiring and swapIq';
  }
}
