import { type OperatorFunction, pipe } from 'rxjs';
import type { Gap, StreamEvent } from '../core/events.js';
import { type Iq, iqLike, joinIq, sliceIq } from '../core/iq.js';
import { IqSupply } from '../core/iq-supply.js';
import { checkDwellSize, checkStaggeredHits } from '../core/limits.js';
import { forEachMark } from '../core/marks.js';
import { isLongInterval } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Dwell, Pulses, Radar } from '../core/signal.js';
import { joinStamps, sliceStamps, type TimedStamps } from '../core/stamps.js';
import { type Boundaries, boundariesOf, isPaired } from './framing/boundaries.js';
import { withPartners } from './framing/partners.js';
import { ScanFollower } from './framing/scan.js';
import { type Emit, operatorOf, type Stage } from './stage.js';

const MOST_GAPS_LISTED = 100;

class DwellFramer implements Stage<Pulses | StreamEvent> {
  private radar: Radar | undefined;
  private boundaries: Boundaries | undefined;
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
    private readonly supply: IqSupply,
  ) {}

  push(input: Pulses | StreamEvent): void {
    if (input.kind === 'pulses') this.gather(input);
    else if (input.kind === 'gap') {
      this.startAfresh();
      this.placeInFrame = input.lostPulses === undefined ? 0 : this.placeInFrame + input.lostPulses;
      if (this.gapsBefore.length < MOST_GAPS_LISTED) this.gapsBefore.push(input);
    }
  }

  end(): void {
    this.startAfresh();
  }

  private gather(pulses: Pulses): void {
    const { radar } = pulses;
    const hits = this.hits ?? radar.hits;
    if (radar !== this.radar) {
      checkDwellSize(hits, radar.rangeMetres.length);
      if (isPaired(radar)) checkStaggeredHits(hits);
      this.startAfresh();
      [this.radar, this.boundaries, this.placeInFrame] = [radar, boundariesOf(radar), 0];
    }
    this.step = pulses.step;
    const frame = radar.pulsesPerFrame ?? Number.POSITIVE_INFINITY;
    const endsBefore = this.endsAmong(pulses);
    for (let first = 0; first < pulses.count; ) {
      this.placeInFrame %= frame;
      if (this.placeInFrame === 0) this.startAfresh();
      if (endsBefore(first, this.gathered) || !this.fits(pulses, first, this.gathered)) this.startAfresh();
      this.sweep = pulses.stamps.sweep?.[first];

      const room = this.boundaries ? Number.POSITIVE_INFINITY : hits - this.gathered;
      const most = Math.min(pulses.count - first, room, frame - this.placeInFrame);
      let taken = pulses.stamps.sweep || isPaired(radar) || this.boundaries ? 0 : most;
      for (let hit = this.gathered; taken < most; taken++, hit++) {
        if ((taken > 0 && endsBefore(first + taken, hit)) || !this.fits(pulses, first + taken, hit)) break;
      }
      if (taken > 0) this.take(pulses, first, first + taken, hits);
      this.gathered += taken;
      taken ||= 1; // A pulse that no dwell can start with is left over.
      first += taken;
      this.pulsesSeen += taken;
      this.placeInFrame += taken;
      if (this.gathered === hits && !this.boundaries) this.emitDwell(radar, joinStamps(this.stamps), hits);
    }
  }

  /** The boundaries must hear of each pulse only once, so the last answer is kept. */
  private endsAmong({ stamps }: Pulses): (pulse: number, gathered: number) => boolean {
    let [asked, isEnd] = [-1, false];
    return (pulse, gathered) => {
      if (pulse !== asked) isEnd = this.boundaries?.endsBefore(stamps, pulse, gathered) ?? false;
      asked = pulse;
      return isEnd;
    };
  }

  /** Whether a pulse is of the present sweep, and has the interval or the polarisation that hit number `hit` must have. */
  private fits({ radar, stamps }: Pulses, pulse: number, hit: number): boolean {
    if (!Object.is(stamps.sweep?.[pulse], this.sweep)) return false;
    const isSecond = hit % 2 === 1;
    const [interval, vertical] = [stamps.intervalSeconds?.[pulse], stamps.vertical?.[pulse]];
    if (radar.polarisation === 'alternating' && vertical !== undefined)
      return (vertical === Number(!radar.invertHv)) === isSecond;
    return !radar.longPrtSeconds || interval === undefined || isLongInterval(radar, interval) === isSecond;
  }

  /** A dwell that lies whole within one block shares its memory. Any other is copied together. */
  private take({ channels, stamps, radar, clipped }: Pulses, first: number, end: number, hits: number): void {
    const gates = radar.rangeMetres.length;
    const slices = channels.map((iq) => sliceIq(iq, first * gates, end * gates));
    this.stamps.push(sliceStamps(stamps, first, end));
    if (clipped) this.markClipped(clipped.subarray(first * gates, end * gates), gates);
    if (end - first === hits && !this.boundaries) this.channels = slices;
    else {
      const needed = (this.gathered + end - first) * gates;
      if (this.gathered === 0)
        this.channels = slices.map((iq, channel) => this.supply.take(channel, iq, Math.max(needed, hits * gates)));
      else if (2 * needed > this.channels[0].length)
        this.channels = this.channels.map((iq) => joinIq([iq, iqLike(iq, needed)]));
      for (const [channel, iq] of slices.entries()) this.channels[channel].set(iq, 2 * this.gathered * gates);
    }
  }

  private markClipped(clipped: Uint8Array, gates: number): void {
    const quality = this.quality ?? new Uint8Array(gates);
    forEachMark(clipped, (at) => {
      quality[at % gates] = QUALITY.clipped;
    });
    this.quality = quality;
  }

  /** Hits that are gathered between boundaries may make a dwell as they are. Any others are left over. */
  private startAfresh(): void {
    const { boundaries, radar, gathered } = this;
    if (boundaries && radar && gathered > 0) {
      const stamps = joinStamps(this.stamps);
      const hits = boundaries.hitsToKeep(stamps);
      if (hits > 0) this.emitDwell(radar, sliceStamps(stamps, 0, hits), hits);
    }
    this.forget();
  }

  private forget(): void {
    this.quality = undefined;
    this.stamps = [];
    this.gathered = 0;
  }

  private emitDwell(radar: Radar, stamps: TimedStamps, hits: number): void {
    const { gapsBefore, quality, step } = this;
    const [gates, firstPulse] = [radar.rangeMetres.length, this.pulsesSeen - this.gathered];
    const channels = this.channels.map((iq) => sliceIq(iq, 0, hits * gates));
    this.forget();
    this.gapsBefore = [];
    this.emit({ index: this.index++, firstPulse, radar, hits, gates, channels, stamps, gapsBefore, quality, step });
  }
}

export function framePulses(hits?: number, reusesMemory = false): OperatorFunction<Pulses | StreamEvent, Dwell> {
  return pipe(
    operatorOf<Pulses | StreamEvent, Dwell>((emit) => {
      const scan = new ScanFollower();
      return new DwellFramer((dwell) => emit(scan.follow(dwell)), hits, new IqSupply(reusesMemory));
    }),
    operatorOf(withPartners),
  );
}
