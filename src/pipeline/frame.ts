import type { OperatorFunction } from 'rxjs';
import type { Gap, StreamEvent } from '../core/events.js';
import { type Iq, iqLike, sliceIq } from '../core/iq.js';
import { checkDwellSize, checkStaggeredHits } from '../core/limits.js';
import { meanPrt } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Dwell, Pulses, Radar } from '../core/signal.js';
import { joinStamps, sliceStamps, type TimedStamps } from '../core/stamps.js';
import { type Emit, operatorOf, type Stage } from './stage.js';

const MOST_GAPS_LISTED = 100;

class DwellFramer implements Stage<Pulses | StreamEvent> {
  private radar: Radar | undefined;
  private channels: Iq[] = [];
  private stamps: TimedStamps[] = [];
  private quality: Uint8Array | undefined;
  private step: number | undefined;
  private gathered = 0;
  private pulsesSeen = 0;
  private placeInFrame = 0;
  private sweep: number | undefined;
  private index = 0;
  private gapsBefore: Gap[] = [];

  constructor(
    private readonly emit: Emit<Dwell>,
    private readonly hits: number | undefined,
  ) {}

  push(input: Pulses | StreamEvent): void {
    if (input.kind === 'pulses') this.gather(input);
    else if (input.kind === 'gap') {
      this.startAfresh();
      this.placeInFrame = input.lostPulses === undefined ? 0 : this.placeInFrame + input.lostPulses;
      if (this.gapsBefore.length < MOST_GAPS_LISTED) this.gapsBefore.push(input);
    }
  }

  private gather(pulses: Pulses): void {
    const { radar } = pulses;
    this.step = pulses.step;
    const hits = this.hits ?? radar.hits;
    if (radar !== this.radar) {
      checkDwellSize(hits, radar.rangeMetres.length);
      if (radar.longPrtSeconds) checkStaggeredHits(hits);
      this.radar = radar;
      this.placeInFrame = 0;
      this.startAfresh();
    }
    const frame = radar.pulsesPerFrame ?? Number.POSITIVE_INFINITY;
    for (let first = 0; first < pulses.count; ) {
      this.placeInFrame %= frame;
      if (this.placeInFrame === 0) this.startAfresh();
      const sweep = pulses.stamps.sweep?.[first];
      if (!Object.is(sweep, this.sweep) || !this.fits(pulses, first, this.gathered)) this.startAfresh();
      this.sweep = sweep;

      const most = Math.min(pulses.count - first, hits - this.gathered, frame - this.placeInFrame);
      let taken = pulses.stamps.sweep || radar.longPrtSeconds ? 0 : most;
      while (taken < most && this.fits(pulses, first + taken, this.gathered + taken)) taken++;
      if (taken > 0) this.take(pulses, first, first + taken, hits);
      this.gathered += taken;
      taken ||= 1; // A pulse that no dwell can start with is left over.
      first += taken;
      this.pulsesSeen += taken;
      this.placeInFrame += taken;
      if (this.gathered === hits) this.emitDwell(radar);
    }
  }

  /** Whether a pulse is of the present sweep and, in a stagger, has the interval that hit number `hit` must have. */
  private fits({ radar, stamps }: Pulses, pulse: number, hit: number): boolean {
    if (!Object.is(stamps.sweep?.[pulse], this.sweep)) return false;
    const interval = stamps.intervalSeconds?.[pulse];
    return !radar.longPrtSeconds || interval === undefined || interval > meanPrt(radar) === (hit % 2 === 1);
  }

  /** A dwell that lies whole within one block shares its memory. Any other is copied together. */
  private take({ channels, stamps, radar, clipped }: Pulses, first: number, end: number, hits: number): void {
    const gates = radar.rangeMetres.length;
    const slices = channels.map((iq) => sliceIq(iq, first * gates, end * gates));
    this.stamps.push(sliceStamps(stamps, first, end));
    if (clipped) this.markClipped(clipped.subarray(first * gates, end * gates), gates);
    if (end - first === hits) this.channels = slices;
    else {
      if (this.gathered === 0) this.channels = slices.map((iq) => iqLike(iq, hits * gates));
      for (const [channel, iq] of slices.entries()) this.channels[channel].set(iq, 2 * this.gathered * gates);
    }
  }

  private markClipped(clipped: Uint8Array, gates: number): void {
    this.quality ??= new Uint8Array(gates);
    for (let at = clipped.indexOf(1); at >= 0; at = clipped.indexOf(1, at + 1))
      this.quality[at % gates] = QUALITY.clipped;
  }

  private startAfresh(): void {
    this.quality = undefined;
    this.stamps = [];
    this.gathered = 0;
  }

  private emitDwell(radar: Radar): void {
    const { channels, stamps, gathered: hits, gapsBefore, quality } = this;
    this.startAfresh();
    this.gapsBefore = [];
    this.emit({
      index: this.index++,
      firstPulse: this.pulsesSeen - hits,
      radar,
      hits,
      gates: radar.rangeMetres.length,
      channels,
      stamps: joinStamps(stamps),
      gapsBefore,
      quality,
      step: this.step,
    });
  }
}

export function framePulses(hits?: number): OperatorFunction<Pulses | StreamEvent, Dwell> {
  return operatorOf((emit) => new DwellFramer(emit, hits));
}
