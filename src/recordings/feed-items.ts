import { warning } from '../core/events.js';
import type { FeedItem } from '../profile/feed.js';
import type { ByteReader } from './byte-reader.js';

export async function* withWarning(
  message: string | undefined,
  items: AsyncIterable<FeedItem>,
): AsyncGenerator<FeedItem> {
  if (message) yield warning(message);
  yield* items;
}

/** Reads the packing to its end, where its checksum is, and says if it was cut short. */
export async function* checkedToEnd(reader: ByteReader, items: AsyncIterable<FeedItem>): AsyncGenerator<FeedItem> {
  yield* items;
  await reader.skip(Number.POSITIVE_INFINITY);
  if (reader.truncation) yield warning(reader.truncation);
}
