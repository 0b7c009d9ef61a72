import { setTimeout } from 'node:timers/promises';
import type { SampleBytes } from '../core/feed.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

const SLICE_SECONDS = 0.02;

function* slices(item: SampleBytes, clock: ItemClock): Generator<SampleBytes> {
  const unit = item.stamps ? (clock.settings.gates ?? 1) : 1;
  const samples = unit * Math.ceil((SLICE_SECONDS * samplesPerSecond(clock.settings)) / unit);
  let rest = item;
  while (clock.samplesIn(rest) > samples) {
    const [slice, later] = clock.split(rest, samples);
    yield slice;
    rest = later;
  }
  yield rest;
}

/** Holds each piece of a replay back until the time at which it was recorded. */
export async function* atRecordedPace(
  items: AsyncIterable<SourceItem>,
  settings: ResolvedSettings,
  signal: AbortSignal,
): AsyncGenerator<SourceItem> {
  const clock = new ItemClock(settings);
  const startMs = performance.now();
  for await (const item of items) {
    for (const piece of item.kind === 'bytes' ? slices(item, clock) : [item]) {
      clock.follow(piece);
      const waitMs = startMs + 1000 * clock.seconds - performance.now();
      if (waitMs > 0) await setTimeout(Math.min(waitMs, 2 ** 31 - 1), undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      yield piece;
    }
  }
}
