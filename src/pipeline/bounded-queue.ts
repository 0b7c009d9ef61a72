import { setImmediate } from 'node:timers/promises';
import type { Gap } from '../core/events.js';
import type { SampleBytes } from '../core/feed.js';
import type { Slabs } from '../core/slabs.js';

const QUEUE_BYTES = 2 ** 26;
/** What any item is reckoned to take beyond its samples, so that a flood of small ones is bounded too. */
const ITEM_BYTES = 512;
const SLICE_MS = 5;

/** Holds a live stream for a reader that may fall behind. When it is full, new samples become one counted gap. */
export class BoundedQueue<Other extends { readonly kind: 'settings' | 'retune' | 'warning' }> {
  /** Where it is set, samples are copied into it as they come, and the reader releases them. */
  memory: Slabs | undefined;
  private items: (SampleBytes | Gap | Other)[] = [];
  private heldBytes = 0;
  private dropped: { samples: number | undefined; change?: Other } | undefined;
  private ending: { error?: unknown } | undefined;
  private wake = (): void => {};

  constructor(private readonly limitBytes = QUEUE_BYTES) {}

  get isHalfFull(): boolean {
    return this.heldBytes > this.limitBytes / 2;
  }

  /** `samples` is the length of a `bytes` item, and `seconds` the time at which it starts. */
  push(item: SampleBytes | Gap | Other, samples = 0, seconds?: number): void {
    if (this.ending) return;
    // Once full, wait for it to half empty: a few long gaps cost fewer dwells than many short ones.
    if (this.heldBytes > (this.dropped ? this.limitBytes / 2 : this.limitBytes)) this.drop(item, samples);
    else {
      this.reportDrops(seconds);
      this.hold(item);
    }
  }

  end(error?: unknown): void {
    if (this.ending) return;
    this.reportDrops();
    this.ending = { error };
    this.wake();
  }

  async *read(): AsyncGenerator<SampleBytes | Gap | Other> {
    let sliceEndMs = 0;
    while (this.items.length > 0 || !this.ending) {
      if (this.items.length === 0) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
      for (const item of this.items.splice(0, 64)) {
        this.heldBytes -= sizeOf(item);
        yield item;
        if (performance.now() < sliceEndMs) continue;
        // A backlog must not keep the device's transfers from being renewed, nor they the reader from its turn.
        const pausedMs = performance.now();
        await setImmediate();
        sliceEndMs = performance.now() + Math.max(SLICE_MS, performance.now() - pausedMs);
      }
    }
    if (this.ending.error) throw this.ending.error;
  }

  private hold(item: SampleBytes | Gap | Other): void {
    this.items.push(this.memory && item.kind === 'bytes' ? { ...item, bytes: this.memory.copyOf(item.bytes) } : item);
    this.heldBytes += sizeOf(item);
    this.wake();
  }

  private drop(item: SampleBytes | Gap | Other, samples: number): void {
    this.dropped ??= { samples: 0 };
    const { dropped } = this;
    const more = item.kind === 'gap' ? item.lostSamples : samples;
    dropped.samples = dropped.samples === undefined || more === undefined ? undefined : dropped.samples + more;
    if (item.kind === 'settings' || item.kind === 'retune') {
      dropped.change = item;
      dropped.samples = undefined; // They were not all of one kind.
    }
  }

  private reportDrops(seconds?: number): void {
    if (!this.dropped) return;
    const { samples, change } = this.dropped;
    this.dropped = undefined;
    this.hold({
      kind: 'gap',
      cause: 'overflow',
      lostSamples: samples,
      resumeSeconds: samples === undefined ? seconds : undefined,
    });
    if (change) this.hold(change);
  }
}

const sizeOf = (item: { kind: string; bytes?: Uint8Array }): number => ITEM_BYTES + (item.bytes?.length ?? 0);
