import * as z from 'zod';
import { InputError } from '../../core/errors.js';
import type { FeedItem, OwnSettings } from '../../profile/feed.js';
import { type Settings, settingsSchema } from '../../profile/settings.js';
import type { Message, Tag } from './message.js';

/** So many messages in a row that each lose just as much as they bring are no loss, but items of another size. */
const SUSPECT_MESSAGES = 6;
const timeSchema = z.tuple([z.number(), z.number()]);
const SETTING_OF_TAG = new Map<unknown, 'sampleRateHz' | 'frequencyHz'>([
  ['rx_rate', 'sampleRateHz'],
  ['rx_freq', 'frequencyHz'],
]);

/** Turns messages with tags into samples, settings and measured gaps. */
export class TaggedStream {
  own: OwnSettings = { fixed: {}, stated: { format: 'cf32_le' } };
  /** Of the first sample, in Unix seconds, where the radio's clock is set. */
  startTime: number | undefined;
  private last: { offset: number; samples: number } | undefined;
  /** A stream of vectors counts those. */
  private samplesPerItem: number | undefined;
  private first: Message | undefined;
  private suspects = 0;
  private hasBegun = false;
  /** The samples since the last time tag, the lost ones too. */
  private clock: { time: [number, number]; samples: number } | undefined;

  constructor(
    private readonly name: string,
    private readonly user: Settings,
    private readonly sampleBytes: number,
    private readonly emit: (item: FeedItem) => void,
  ) {}

  /** The first message waits for the second, which shows how many samples make an item. */
  take(message: Message): void {
    const { first, sampleBytes } = this;
    if (message.samples.length % sampleBytes > 0) throw this.wrongSize();
    if (this.samplesPerItem === undefined && !first) {
      this.first = message;
      return;
    }
    if (first) {
      const ratio = first.samples.length / sampleBytes / ((message.offset ?? 0) - (first.offset ?? 0));
      this.samplesPerItem = Number.isInteger(ratio) && ratio > 0 ? ratio : 1;
      this.first = undefined;
      this.follow(first);
    }
    this.follow(message);
  }

  /** For when no second message comes. */
  release(): void {
    const { first } = this;
    if (!first) return;
    [this.first, this.samplesPerItem] = [undefined, 1];
    this.follow(first);
  }

  private follow({ offset = 0, tags, samples }: Message): void {
    const { sampleBytes } = this;
    const count = samples.length / sampleBytes;
    this.followOffset(offset);
    this.last = { offset, samples: count };
    const scale = this.samplesPerItem ?? 1;
    // A reader that joins late joins inside a pulse, and the count of items says where.
    const gates = this.user.sync === 'burst' ? 1 : (this.user.gates ?? 1);
    let done = this.hasBegun ? 0 : Math.min(count, (gates - ((offset * scale) % gates)) % gates);
    const passUpTo = (end: number): void => {
      if (end <= done) return;
      this.emit({ kind: 'bytes', bytes: samples.subarray(done * sampleBytes, end * sampleBytes) });
      if (this.clock) this.clock.samples += end - done;
      [done, this.hasBegun] = [end, true];
    };
    // A time is read at the rate that comes with it.
    for (const tag of tags.toSorted(
      (a, b) => a.offset - b.offset || Number(a.key === 'rx_time') - Number(b.key === 'rx_time'),
    )) {
      const place = Math.min(count, (tag.offset - offset) * scale);
      passUpTo(place);
      this.followTag(tag, Math.max(0, done - place));
    }
    passUpTo(count);
  }

  private wrongSize(): InputError {
    return new InputError(
      `The items of ${this.name} are not samples of ${this.sampleBytes} bytes. Check --format and --channels.`,
    );
  }

  private followOffset(offset: number): void {
    const { last } = this;
    if (!last) return;
    const items = offset - last.offset;
    const lostSamples = items * (this.samplesPerItem ?? 1) - last.samples;
    this.suspects = lostSamples > 0 && [1, 3].includes(lostSamples / last.samples) ? this.suspects + 1 : 0;
    if (this.suspects === SUSPECT_MESSAGES) throw this.wrongSize();
    if (lostSamples === 0 || !this.hasBegun) return;
    const isCounted = lostSamples > 0 && Number.isSafeInteger(lostSamples);
    this.emit({ kind: 'gap', cause: 'counter', lostSamples: isCounted ? lostSamples : undefined });
    if (!isCounted)
      [this.clock, this.hasBegun] = [undefined, false]; // The flowgraph has started again.
    else if (this.clock) this.clock.samples += lostSamples;
  }

  /** `skipped` are the samples from the tag to the first that was passed on. */
  private followTag({ key, value }: Tag, skipped: number): void {
    const name = SETTING_OF_TAG.get(key);
    const setting = name && settingsSchema.shape[name].safeParse(value).data;
    if (name && setting && setting !== this.own.stated[name]) {
      this.own = { fixed: {}, stated: { ...this.own.stated, [name]: setting } };
      if (name === 'sampleRateHz') this.clock = undefined;
      this.emit({ kind: 'retune', ...this.own });
    }
    const time = key === 'rx_time' ? timeSchema.safeParse(value).data : undefined;
    if (!time) return;
    const rate = this.own.stated.sampleRateHz ?? this.user.sampleRateHz ?? Number.NaN;
    // A radio with no time source counts from its own start.
    if (!this.hasBegun && time[0] > 1e9) this.startTime ??= time[0] + time[1] + (skipped / rate || 0);
    // A radio that overflows loses no item of the flowgraph's, and stamps the next with its true time.
    const { clock } = this;
    const lost = clock ? Math.round((time[0] - clock.time[0] + (time[1] - clock.time[1])) * rate - clock.samples) : 0;
    if (lost !== 0) this.emit({ kind: 'gap', cause: 'overrun', lostSamples: lost > 0 ? lost : undefined });
    this.clock = { time, samples: skipped };
  }
}
