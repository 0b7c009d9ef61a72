import { median } from 'd3-array';
import { meanPrt } from '../core/physics.js';
import { formatQuantity } from '../core/quantity.js';
import type { Radar } from '../core/signal.js';

/** Over this many pulses a coarse clock, and the turns of a stagger, average out. */
const SPAN_PULSES = 16;
const SPANS = 9;
const MOST_MISMATCH = 0.05;

/** Sets a source's own times against the PRT in force, once. Every velocity scales with that PRT. */
export class StampedPrt {
  private readonly intervals: number[] = [];
  private start: { pulse: number; seconds: number } | undefined;
  private isSettled: boolean;

  constructor(
    private readonly radar: Radar,
    private readonly warn: (message: string) => void,
  ) {
    this.isSettled = radar.pulsesPerFrame !== undefined || radar.blocks !== undefined; // No span has the mean PRT.
  }

  add(pulse: number, seconds: number): void {
    if (this.isSettled) return;
    this.start ??= { pulse, seconds };
    const pulses = pulse - this.start.pulse;
    if (pulses < SPAN_PULSES) return;
    this.intervals.push((seconds - this.start.seconds) / pulses);
    this.start = { pulse, seconds };
    if (this.intervals.length === SPANS) this.settle();
  }

  breakOff(): void {
    this.start = undefined;
  }

  settle(): void {
    const [stamped, stated] = [median(this.intervals.splice(0)), meanPrt(this.radar)];
    this.isSettled = true;
    if (!stamped || Math.abs(stamped / stated - 1) <= MOST_MISMATCH) return;
    this.warn(
      `The pulses are stamped ${formatQuantity(stamped, 's', 4)} apart, but the PRT is set to ${formatQuantity(stated, 's', 4)}. ` +
        `If the stamps are right, every velocity is ${Number((stamped / stated).toPrecision(3))} times the true one. Check --prt.`,
    );
  }
}
