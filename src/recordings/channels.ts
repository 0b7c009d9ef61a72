// One or two channels out of many.
import * as z from 'zod';
import { ByteQueue } from '../core/byte-queue.js';
import { InputError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { counted } from '../core/quantity.js';
import { bytesPerSample } from '../core/sample-format.js';
import type { Feed, FeedItem, OwnSettings } from '../profile/feed.js';
import type { RecordingChoice, RecordingFormat } from './format.js';

export const CHANNEL_FLAGS: NonNullable<RecordingFormat['flags']> = [
  {
    key: 'channel',
    syntax: '--channel <n>',
    help: 'which channel of a SigMF or WAV file to read, from 0',
    unit: 'plain',
    schema: z.int().min(0),
  },
  {
    key: 'channelV',
    syntax: '--channel-v <n>',
    help: 'which to read beside it, as V',
    unit: 'plain',
    schema: z.int().min(0),
  },
  { key: 'realPairs', syntax: '--real-pairs', help: 'read each two real channels as I and Q', schema: z.boolean() },
];

/** A calibration is that of the channels as they were stored. */
const UNCALIBRATED = { noiseDb: undefined, noiseVDb: undefined, dbzOffsetDb: undefined, zdrCorrectionDb: undefined };

export function withChosenChannels(feed: Feed, { channel, channelV }: RecordingChoice, hasChannels = false): Feed {
  const { name, fixed } = feed;
  const { channels: stored = 1, format } = fixed;
  if (channel === undefined && channelV === undefined) {
    if (stored <= LIMITS.channels) return feed;
    throw new InputError(
      `${name} holds ${stored} channels. Choose one with --channel, from 0 to ${stored - 1}, and a second with --channel-v.`,
    );
  }
  if (!hasChannels || !format)
    throw new InputError(`--channel chooses among those of a SigMF or WAV file, and ${name} is neither.`);
  const chosen = channelV === undefined ? [channel ?? 0] : [channel ?? 0, channelV];
  if (chosen[0] === chosen[1]) throw new InputError('--channel and --channel-v must differ.');
  if (Math.max(...chosen) >= stored)
    throw new InputError(
      `${name} holds ${counted(stored, 'channel')}, counted from 0, and so no channel ${Math.max(...chosen)}.`,
    );

  const size = bytesPerSample(format);
  const narrowed = (own: OwnSettings): OwnSettings => ({
    fixed: { ...own.fixed, channels: chosen.length },
    stated: chosen.every((from, to) => from === to) ? own.stated : { ...own.stated, ...UNCALIBRATED },
  });
  async function* items(): AsyncGenerator<FeedItem> {
    const queue = new ByteQueue();
    for await (const item of feed.items) {
      if (item.kind !== 'bytes') {
        yield item.kind === 'retune' ? { kind: 'retune', ...narrowed(item) } : item;
        continue;
      }
      queue.push(item.bytes);
      const count = Math.floor(queue.length / (stored * size));
      const all = queue.take(count * stored * size);
      queue.keep();
      const bytes = new Uint8Array(count * chosen.length * size);
      for (let sample = 0, to = 0; sample < count; sample++)
        for (const index of chosen)
          for (let from = (sample * stored + index) * size, k = 0; k < size; k++) bytes[to++] = all[from + k];
      yield { ...item, bytes };
    }
  }
  const sampleBytes = feed.sampleBytes && (feed.sampleBytes * chosen.length) / stored;
  return { ...feed, ...narrowed(feed), sampleBytes, items: items() };
}
