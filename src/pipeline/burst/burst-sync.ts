//   burst                      burst                      (missing)                  burst
//    ┃▌    echoes               ┃▌                          ╎                          ┃▌
//  ──┸┸──▁▂▃▂▁──────────────────┸┸──▁▂▃▂▁───────────────────╎───▁▂▃▂▁──────────────────┸┸──
//    ├ gates ┤                  ├ gates ┤                   ├ gates ┤
//    └ goes out at next burst   └────────── both go out at the burst after ────────────┘
//
// A pulse is held until a later burst turns up on time, which shows that no samples vanished inside it.

import { pairs } from 'd3-array';
import { type Gap, type StreamEvent, warning } from '../../core/events.js';
import { zeroPadded } from '../../core/iq.js';
import type { IqSupply } from '../../core/iq-supply.js';
import { isLongInterval, longPrtOf, meanPrt } from '../../core/physics.js';
import { formatQuantity } from '../../core/quantity.js';
import { bitsOf, isFloatFormat, type SampleFormat } from '../../core/sample-format.js';
import type { Pulses } from '../../core/signal.js';
import type { Stamps } from '../../core/stamps.js';
import { copyTurned } from '../../kernels/stream.js';
import { Engine } from '../../kernels/wasm.js';
import { clippedMask } from '../clipping.js';
import type { Samples } from '../decode.js';
import type { PulseFinder } from '../pulse-cutter.js';
import type { SampleClock } from '../sample-clock.js';
import type { Emit } from '../stage.js';
import { DcOffset } from './dc-offset.js';
import { Envelope } from './envelope.js';
import { INTERPOLATION_REACH } from './fine-timing.js';
import { SampleWindow } from './sample-window.js';
import type { Seeker } from './seeker.js';
import type { Burst, Tracker } from './tracker.js';

const SEARCH_PERIODS = 16;
const FEWEST_SEARCH_PERIODS = 8;
const MOST_MISSED_BURSTS = 8;
const SEARCHES_BEFORE_WARNING = 8;

/** How the warning of a fruitless search begins. */
export const NO_TRAIN = 'No pulse train is in sight';

interface Lock {
  readonly tracker: Tracker;
  readonly offsets: readonly DcOffset[];
  /** The last burst that was seen, then the start of each pulse since whose burst was not. */
  held?: { burst: Burst; missed: number[] };
  misses: number;
}

/** Cuts an unbroken stream at the transmitter's bursts, and takes each pulse's phase from its burst. */
export class BurstSync implements PulseFinder {
  private readonly engine = new Engine();
  private readonly window = new SampleWindow();
  private readonly nominalPeriod: number;
  private lock: Lock | undefined;
  private failedSearches = 0;
  /** Keeps an echo from passing for the burst just after the lock is lost. It sinks with each failed search. */
  private leastAmplitude = 0;

  constructor(
    private readonly seeker: Seeker,
    private readonly format: SampleFormat,
    private readonly sampleRateHz: number,
    private readonly clock: SampleClock,
    private readonly emit: Emit<Pulses | StreamEvent>,
    private readonly supply: IqSupply,
  ) {
    this.nominalPeriod = seeker.radar.prtSeconds * sampleRateHz;
    this.window.restartAt(clock.position);
  }

  private get gates(): number {
    return this.seeker.radar.rangeMetres.length;
  }

  push({ channels, count, clipped }: Samples): void {
    this.window.append(channels, clipped);
    this.clock.position += count;
    const periods = Math.min(SEARCH_PERIODS, this.seeker.radar.blocks?.shortHits ?? SEARCH_PERIODS);
    while (this.lock ? this.track(this.lock) : this.search(periods));
  }

  gap(gap: Gap): void {
    this.end();
    this.clock.skip(gap);
    this.window.restartAt(this.clock.position);
    const lostPulses =
      gap.lostSamples === undefined
        ? undefined
        : Math.ceil(gap.lostSamples / (meanPrt(this.seeker.radar) * this.sampleRateHz));
    this.emit({ ...gap, lostPulses });
  }

  /** Makes what it can of the samples that are left. */
  end(): void {
    const periods = Math.floor((this.window.end - this.window.start) / this.seeker.period) - 1;
    if (!this.lock && periods >= FEWEST_SEARCH_PERIODS) this.search(periods);
    while (this.lock && this.track(this.lock));
    const { lock } = this;
    if (lock?.held?.missed.length === 0 && lock.held.burst.start + this.gates <= this.window.end)
      this.release(lock, lock.held);
    this.lock = undefined;
  }

  /** Returns whether it got anywhere. */
  private search(periods: number): boolean {
    const { window } = this;
    const { period } = this.seeker;
    const end = window.start + Math.round(periods * period);
    if (end + Math.ceil(period) > window.end) return false;

    const offsets = window.channels.map((_, channel) => new DcOffset(window, channel, window.start, end));
    const envelope = new Envelope(window, offsets[0]);
    const tracker = this.seeker.seek(envelope, window.start, periods, offsets[0].medianPower);
    if (tracker && tracker.amplitude >= this.leastAmplitude) {
      this.lock = { tracker, offsets, misses: 0 };
      this.failedSearches = 0;
      return true;
    }
    this.leastAmplitude *= 0.95;
    window.forgetBefore(window.start + (periods * period) / 2);
    if (++this.failedSearches === SEARCHES_BEFORE_WARNING) {
      this.emit(
        warning(`${NO_TRAIN} at a PRT of ${formatQuantity(this.seeker.radar.prtSeconds, 's')}. Still searching.`),
      );
    }
    return true;
  }

  /** Returns whether it got anywhere. */
  private track(lock: Lock): boolean {
    const { tracker, held } = lock;
    const expected = Math.round(tracker.beat.expected);
    const needed = Math.max(
      expected + tracker.reach + 2,
      (held?.missed.at(-1) ?? held?.burst.start ?? 0) + this.gates + tracker.margin - 1,
    );
    if (needed > this.window.end) return false;

    const burst = tracker.next();
    if (burst && burst.start >= this.window.start) {
      if (held) this.release(lock, held, burst.start);
      lock.held = { burst, missed: [] };
      lock.misses = 0;
      this.window.forgetBefore(burst.start - tracker.margin);
      return true;
    }
    held?.missed.push(expected);
    if (++lock.misses > MOST_MISSED_BURSTS) {
      this.lock = undefined;
      this.leastAmplitude = tracker.amplitude / 2;
      this.window.forgetBefore((held?.burst.start ?? this.window.start) + this.nominalPeriod / 2);
      if (held) this.emit({ kind: 'gap', cause: 'lock' });
    }
    return true;
  }

  /** A pulse with no burst has no known phase. The one before it keeps its place, marked as unusable. */
  private release({ offsets, tracker }: Lock, { burst, missed }: NonNullable<Lock['held']>, nextStart?: number): void {
    const { window, gates } = this;
    const { start } = burst;
    const count = 1 + missed.length;
    const channels = offsets.map((offset, channel) => {
      const row = this.rowOf(channel, offset, burst);
      const iq = count === 1 ? row : zeroPadded(row, 0, (count - 1) * gates);
      for (let copy = 1; copy < count; copy++) iq.copyWithin(2 * gates * copy, 0, 2 * gates);
      offset.follow(start, Math.min(window.end, start + Math.floor(0.99 * this.nominalPeriod) - 2));
      return iq;
    });
    const timeSeconds = Float64Array.from([start, ...missed], (place) => this.clock.secondsAt(place));
    this.emit({
      kind: 'pulses',
      radar: this.seeker.radar,
      count,
      channels,
      clipped: this.clippedFrom(start, count),
      step: isFloatFormat(this.format) ? undefined : 2 ** (1 - bitsOf(this.format)),
      stamps: {
        timeSeconds,
        unusable: new Float64Array(count).fill(1, 1),
        ...this.intervalsOf([start, ...missed, nextStart], tracker),
      },
    });
  }

  /** With two PRTs, the one between each two places. The last place is unknown at the end of a stream. */
  private intervalsOf(places: readonly (number | undefined)[], { expectsLong }: Tracker): Stamps {
    const { radar } = this.seeker;
    const longSeconds = longPrtOf(radar);
    if (!longSeconds) return {};
    const isLong = (from = 0, to?: number) =>
      to === undefined ? expectsLong : isLongInterval(radar, (to - from) / this.sampleRateHz);
    return {
      intervalSeconds: Float64Array.from(pairs(places), ([from, to]) =>
        isLong(from, to) ? longSeconds : radar.prtSeconds,
      ),
    };
  }

  /** One pulse's gates, with the offset and the burst's phase taken out, and at the burst's own timing where that is known. */
  private rowOf(channel: number, offset: DcOffset, burst: Burst): Float32Array {
    const { start, fraction = 0 } = burst;
    const { window, gates } = this;
    const stream = window.channels[channel];
    const margin = fraction ? INTERPOLATION_REACH : 0;
    const iq = this.supply.take(channel, stream, gates + 2 * margin);
    const [first, end] = [Math.max(window.start, start - margin), Math.min(window.end, start + gates + margin)];
    const heard = stream.subarray(window.indexOf(first), window.indexOf(end));
    if (heard.length < iq.length) iq.fill(0);
    copyTurned(this.engine, heard, offset, burst, iq.subarray(2 * (first - start + margin)));
    return (fraction && this.seeker.timing?.shift(iq, fraction)) || iq;
  }

  /** Clipping shows only before the offset and the phase are taken out. Pulses that only keep a place have none. */
  private clippedFrom(start: number, count: number): Uint8Array | undefined {
    const { window, gates } = this;
    const heard = window.channels.map((stream) =>
      stream.subarray(window.indexOf(start), window.indexOf(start + gates)),
    );
    const mask = window.clippedFrom(start, gates) ?? clippedMask(this.engine, heard, this.format);
    if (!mask) return undefined;
    const clipped = new Uint8Array(count * gates);
    clipped.set(mask);
    return clipped;
  }
}
