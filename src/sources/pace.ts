import { setTimeout } from 'node:timers/promises';
import { sliceStamps } from '../core/stamps.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import type { SampleBytes, SourceItem } from '../pipeline/feed.js';
import { SampleClock, samplesPerSecond } from '../pipeline/sample-clock.js';
import type { ResolvedSettings } from '../profile/settings.js';

const SLICE_SECONDS = 0.02;

/** Cuts samples into pieces of at most `samples`, rounded up to whole pulses where they have stamps. */
export function* sliceBytes(item: SampleBytes, settings: ResolvedSettings, samples: number): Generator<SampleBytes> {
  const unit = item.stamps ? (settings.gates ?? 1) : 1;
  const units = Math.max(1, Math.ceil(samples / unit));
  const pieceBytes = units * unit * bytesPerInstant(settings);
  for (let k = 0; k * pieceBytes < item.bytes.length; k++) {
    const bytes = item.bytes.subarray(k * pieceBytes, (k + 1) * pieceBytes);
    yield { kind: 'bytes', bytes, stamps: item.stamps && sliceStamps(item.stamps, k * units, (k + 1) * units) };
  }
}

/** Follows a source's items with a clock. */
export class ItemClock {
  private readonly clock = new SampleClock();

  constructor(public settings: ResolvedSettings) {
    this.clock.retune(settings);
  }

  /** The time at the end of the items so far. */
  get seconds(): number {
    return this.clock.seconds;
  }

  follow(item: SourceItem): void {
    const { clock } = this;
    if (item.kind === 'gap') clock.skip(item);
    if (item.kind === 'settings') {
      this.settings = item.settings;
      clock.retune(item.settings);
    }
    if (item.kind !== 'bytes') return;
    item.stamps?.timeSeconds?.forEach((seconds, pulse) => {
      if (!Number.isNaN(seconds)) clock.anchor(seconds, clock.position + pulse * (this.settings.gates ?? 1));
    });
    clock.position += item.bytes.length / bytesPerInstant(this.settings);
  }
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
    const pieces =
      item.kind === 'bytes'
        ? sliceBytes(item, clock.settings, SLICE_SECONDS * samplesPerSecond(clock.settings))
        : [item];
    for (const piece of pieces) {
      clock.follow(piece);
      const waitMs = startMs + 1000 * clock.seconds - performance.now();
      if (waitMs > 0) await setTimeout(Math.min(waitMs, 2 ** 31 - 1), undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      yield piece;
    }
  }
}
