import { ByteQueue } from '../core/byte-queue.js';
import type { Gap } from '../core/events.js';
import type { SampleBytes } from '../core/feed.js';
import { BoundedQueue } from '../pipeline/bounded-queue.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { FeedItem, OwnSettings } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

/** Joins what a device's connections emit into one stream: whole samples, on one time axis, in a bounded queue. */
export class LiveStream {
  readonly queue = new BoundedQueue<Exclude<FeedItem, SampleBytes | Gap>>();
  /** The time of the first sample in Unix seconds, by the host's clock. */
  startTime: number | undefined;
  private startMs = 0;
  private readonly clock: ItemClock;
  private readonly partial = new ByteQueue();
  /** A gap of unknown length waits for the next samples, which tell when it ended. */
  private openGap: Gap | undefined;
  /** When the present connection's first samples were taken. */
  private connectionSeconds: number | undefined;

  constructor(
    own: OwnSettings,
    private readonly resolve: (own: OwnSettings) => ResolvedSettings,
  ) {
    this.clock = new ItemClock(resolve(own));
  }

  get hasStarted(): boolean {
    return this.startTime !== undefined;
  }

  /** The next samples come from a new connection, whose times start again from zero. */
  breakConnection(gap: Gap): void {
    this.push(gap);
    this.connectionSeconds = undefined;
  }

  push(item: FeedItem): void {
    if (item.kind === 'bytes') this.pushSamples(item);
    else if (item.kind === 'gap') this.pushGap(item);
    else {
      if (item.kind === 'retune') this.clock.follow({ kind: 'settings', settings: this.resolve(item) });
      this.queue.push(item);
    }
  }

  end(error?: unknown): void {
    if (this.openGap) this.queue.push(this.openGap);
    this.queue.end(error);
  }

  private pushGap(gap: Gap): void {
    this.partial.drop(this.partial.length);
    if (!this.hasStarted) return;
    const { lostSamples, resumeSeconds } = gap;
    // Each restart counts, even one that gave no samples.
    if (this.openGap && (gap.cause === 'overrun' || gap.cause === 'lossy')) {
      this.pass(this.openGap);
      this.openGap = undefined;
    }
    if (this.openGap || (lostSamples === undefined && resumeSeconds === undefined)) this.openGap ??= gap;
    else
      this.pass(
        resumeSeconds === undefined ? gap : { ...gap, resumeSeconds: resumeSeconds + (this.connectionSeconds ?? 0) },
      );
  }

  private pushSamples({ bytes: arrived, stamps }: SampleBytes): void {
    const { clock, partial } = this;
    const size = bytesPerInstant(clock.settings);
    partial.push(arrived);
    const bytes = partial.take(partial.length - (partial.length % size));
    partial.keep();
    if (bytes.length === 0) return;

    const takenMs =
      performance.now() -
      (1000 * (bytes.length / size)) / (samplesPerSecond(clock.settings) || Number.POSITIVE_INFINITY);
    if (!this.hasStarted) {
      this.startMs = takenMs;
      this.startTime = (Date.now() - (performance.now() - takenMs)) / 1000;
    }
    if (this.openGap) {
      const byHost = Math.max(clock.seconds || 0, (takenMs - this.startMs) / 1000);
      const byDevice = (stamps?.timeSeconds?.[0] ?? Number.NaN) + (this.connectionSeconds ?? Number.NaN);
      this.pass({ ...this.openGap, resumeSeconds: Number.isNaN(byDevice) ? byHost : byDevice });
      this.openGap = undefined;
    }
    this.connectionSeconds ??= clock.seconds || 0;
    const origin = this.connectionSeconds;
    const timeSeconds = stamps?.timeSeconds?.map((seconds) => seconds + origin);
    this.pass({ kind: 'bytes', bytes, stamps: timeSeconds ? { ...stamps, timeSeconds } : stamps });
  }

  private pass(item: SampleBytes | Gap): void {
    this.queue.push(item, item.kind === 'bytes' ? this.clock.samplesIn(item) : 0, this.clock.seconds);
    this.clock.follow(item);
  }
}
