import { fold } from '../core/physics.js';
import { counted, formatQuantity } from '../core/quantity.js';
import type { Ray } from '../core/signal.js';
import { percent } from '../outputs/summary.js';
import { brief } from './verdict.js';

export const COMPARED_FIELDS = {
  velocity: { key: 'velocityMps', unit: 'm/s' },
  power: { key: 'powerDb', unit: 'dB' },
  width: { key: 'widthMps', unit: 'm/s' },
  snr: { key: 'snrDb', unit: 'dB' },
} as const;

export type ComparedField = keyof typeof COMPARED_FIELDS;

/** Measured values of one field against those expected. Velocities are compared as aliasing leaves them. */
export class Comparison {
  count = 0;
  present = 0;
  close = 0;
  /** How many would be close if the velocity had the other sign. */
  private closeIfMirrored = 0;
  private errorSum = 0;
  private mirroredErrorSum = 0;
  private expectedSum = 0;
  private worst = { size: -1, text: '' };

  constructor(
    private readonly field: ComparedField,
    private readonly tolerance: number,
  ) {}

  get meanExpected(): number {
    return this.expectedSum / this.present;
  }

  get meanError(): number {
    return this.errorSum / this.present;
  }

  /** A missing value is close only to another. */
  add(ray: Ray, gate: number, expected: number): void {
    const { key, unit } = COMPARED_FIELDS[this.field];
    const value = ray[key][gate];
    const errorOf = (measured: number): number =>
      this.field === 'velocity' ? fold(measured - expected, ray.nyquistMps) : measured - expected;
    const error = errorOf(value);
    const size = !Number.isNaN(error)
      ? Math.abs(error)
      : Number.isNaN(value) && Number.isNaN(expected)
        ? 0
        : Number.POSITIVE_INFINITY;
    this.count++;
    if (size <= this.tolerance) this.close++;
    if (!Number.isNaN(error)) {
      this.present++;
      this.errorSum += error;
      this.expectedSum += expected;
      this.mirroredErrorSum += errorOf(-value);
      if (Math.abs(errorOf(-value)) <= this.tolerance) this.closeIfMirrored++;
    }
    if (size <= this.worst.size) return;
    const range = Number.isNaN(ray.rangeMetres[gate]) ? '' : `, ${formatQuantity(ray.rangeMetres[gate], 'm', 4)}`;
    const place = `dwell ${ray.dwell}, gate ${gate} (${brief(ray.timeSeconds)} s${range})`;
    this.worst = {
      size,
      text: `at ${place}: expected ${brief(expected)}, got ${brief(value)}${Number.isNaN(value) ? '' : ` ${unit}`}`,
    };
  }

  judgeEach(share: number): { passed: boolean; found: string } {
    const passed = this.close >= share * this.count;
    const found = `${percent(this.close / this.count)} of ${counted(this.count, 'value')} ${this.close === this.count ? 'are' : `are; the worst is ${this.worst.text}`}`;
    return {
      passed,
      found: found + this.signHint(!passed && this.closeIfMirrored >= Math.min(share, 0.8) * this.count),
    };
  }

  judgeMean(): { passed: boolean; found: string } {
    const passed = Math.abs(this.meanError) <= this.tolerance;
    const found = `the mean of ${counted(this.present, 'value')} is ${brief(this.meanExpected + this.meanError)}, against ${brief(this.meanExpected)}`;
    return {
      passed,
      found: found + this.signHint(!passed && Math.abs(this.mirroredErrorSum / this.present) <= this.tolerance),
    };
  }

  private signHint(fitsMirrored: boolean): string {
    if (!fitsMirrored || this.field !== 'velocity') return '';
    return '. The velocities would fit with the opposite sign, so I and Q are probably swapped: check the wiring and swapIq';
  }
}
