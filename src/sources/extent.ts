import { bytesPerInstant } from '../pipeline/decode.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

/** How much of a source to read. */
export interface Extent {
  /** By the samples' own clock, gaps included. */
  readonly durationSeconds?: number;
  readonly maxBytes?: number;
}

/** Ends the items at the extent, on a whole pulse and frame. */
export async function* limitedTo(
  items: AsyncIterable<SourceItem>,
  settings: ResolvedSettings,
  extent: Extent,
): AsyncGenerator<SourceItem> {
  const { durationSeconds = Number.POSITIVE_INFINITY, maxBytes = Number.POSITIVE_INFINITY } = extent;
  const clock = new ItemClock(settings);
  let bytesLeft = maxBytes;
  for await (const item of items) {
    if (item.kind === 'bytes') {
      // The small addition keeps rounding from costing the last pulse.
      const byTime = (durationSeconds - clock.seconds) * samplesPerSecond(clock.settings) + 1e-3;
      const room = Math.min(
        Number.isNaN(byTime) ? Number.POSITIVE_INFINITY : byTime,
        bytesLeft / bytesPerInstant(clock.settings),
      );
      if (room < clock.samplesIn(item) + 1) {
        const [last] = clock.split(item, clock.toBoundary(room, Math.floor));
        if (last.bytes.length > 0) yield last;
        return;
      }
      bytesLeft -= item.bytes.length;
    }
    clock.follow(item);
    yield item;
  }
}
