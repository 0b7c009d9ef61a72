import type { InputError } from '../../core/errors.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import type { Packets } from './packets.js';
import type { PulseStream } from './pulse-stream.js';

/** How much of a stream may pass while its metadata is awaited. */
export const MOST_WAITING_BYTES = 2 ** 25;

export interface Decoder {
  readonly stream: PulseStream;
  /** With no bytes, the stream has ended. */
  push(bytes?: Uint8Array): FeedItem[];
}

/** A time series whose settings are those in force at its first pulse that can be processed. */
export async function openTimeSeries(
  reader: ByteReader,
  decoder: Decoder,
  packets: Packets,
  noPulses: InputError,
): Promise<Feed> {
  async function* decoded(): AsyncGenerator<FeedItem> {
    for await (const bytes of reader.pieces()) {
      yield* decoder.push(bytes);
      if (!decoder.stream.hasPulses && reader.position > 2 * MOST_WAITING_BYTES) throw noPulses;
    }
    yield* decoder.push();
  }

  const rest = decoded();
  const { value: first } = await rest.next();
  if (first?.kind !== 'retune') throw noPulses;
  async function* items(): AsyncGenerator<FeedItem> {
    packets.start();
    yield* rest;
  }
  return {
    name: reader.name,
    description: `${packets.format} time series`,
    fixed: first.fixed,
    stated: first.stated,
    startTime: decoder.stream.startTime,
    packets,
    items: items(),
    shareRead: () => reader.position / (reader.size ?? Number.NaN),
    reuseMemory: undefined, // Packets are held until their dwell is done.
    close: async () => reader.close(),
  };
}
