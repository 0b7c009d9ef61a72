import { median } from 'd3-array';
import type { SampleWindow } from './sample-window.js';

const MOST_PROBES = 4096;
const PROBES_A_PULSE = 256;
/** The offset drifts only slowly, so it is averaged over about this many pulses. */
const MEMORY_PULSES = 128;
/** Samples over this many times the median power are bursts or echoes, and say nothing of the offset. */
const QUIET_RATIO = 9;

/** The receiver's DC offset in one channel, from the quiet samples between pulses. */
export class DcOffset {
  i: number;
  q: number;
  /** The median power of the samples about the offset. */
  readonly medianPower: number;
  private readonly quietPower: number;
  private pulses = 16;

  constructor(
    private readonly window: SampleWindow,
    private readonly channel: number,
    first: number,
    end: number,
  ) {
    const iq = window.channels[channel];
    const count = Math.min(MOST_PROBES, end - first);
    // Golden-ratio steps never fall in with the pulse period.
    const places = Array.from({ length: count }, (_, k) =>
      window.indexOf(first + Math.floor(((k * 0.6180339887) % 1) * (end - first))),
    );
    this.i = median(places, (at) => iq[at]) ?? 0;
    this.q = median(places, (at) => iq[at + 1]) ?? 0;
    const powers = places.map((at) => (iq[at] - this.i) ** 2 + (iq[at + 1] - this.q) ** 2);
    this.medianPower = median(powers) ?? 0;
    // Where the noise is under one step of the converter the median is zero, and the limit must still let a step in.
    const smallestStep = this.medianPower > 0 ? 0 : Math.min(...powers.filter((power) => power > 0));
    const isStep = powers.filter((power) => power === smallestStep).length > count / 10;
    this.quietPower = QUIET_RATIO * (isStep && smallestStep > 0 ? smallestStep : this.medianPower);
    for (let pass = 0; pass < 3; pass++) this.moveTowardsQuietMean(first, end, MOST_PROBES, 1);
  }

  follow(first: number, end: number): void {
    this.pulses = Math.min(MEMORY_PULSES, this.pulses + 1);
    this.moveTowardsQuietMean(first, end, PROBES_A_PULSE, 1 / this.pulses);
  }

  private moveTowardsQuietMean(first: number, end: number, probes: number, gain: number): void {
    const iq = this.window.channels[this.channel];
    const step = 2 * Math.ceil((end - first) / probes);
    const stop = this.window.indexOf(end);
    let sumI = 0;
    let sumQ = 0;
    let count = 0;
    for (let at = this.window.indexOf(first); at < stop; at += step) {
      const i = iq[at] - this.i;
      const q = iq[at + 1] - this.q;
      if (!(i * i + q * q <= this.quietPower)) continue;
      sumI += i;
      sumQ += q;
      count++;
    }
    if (count === 0) return;
    this.i += (gain * sumI) / count;
    this.q += (gain * sumQ) / count;
  }
}
