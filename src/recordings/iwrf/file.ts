import { InputError } from '../../core/errors.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import { IwrfDecoder, MOST_WAITING_BYTES, Packets, radarIdOf } from './decoder.js';

/** An IWRF time series. Its settings are those in force at its first pulse. */
export async function openIwrf(reader: ByteReader, entry?: string): Promise<Feed> {
  const { name } = reader;
  const packets = new Packets();
  const decoder = new IwrfDecoder(name, packets, radarIdOf(entry));
  const noPulses = new InputError(
    `${name} has no IWRF pulses${entry ? ` of radar ${entry}` : ''}. It may be damaged, or hold only moments.`,
  );

  async function* decoded(): AsyncGenerator<FeedItem> {
    let hasBegun = false;
    for await (const bytes of reader.pieces()) {
      for (const item of decoder.push(bytes)) {
        hasBegun = true;
        yield item;
      }
      if (!hasBegun && reader.position > 2 * MOST_WAITING_BYTES) throw noPulses;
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
    name,
    description: 'IWRF time series',
    fixed: first.fixed,
    stated: first.stated,
    startTime: decoder.startTime,
    packets,
    items: items(),
    shareRead: () => reader.position / (reader.size ?? Number.NaN),
    reuseMemory: undefined, // Packets are held until their dwell is done.
    close: async () => reader.close(),
  };
}
