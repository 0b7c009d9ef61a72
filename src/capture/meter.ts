import { ByteQueue } from '../core/byte-queue.js';
import type { GapCause } from '../core/events.js';
import { sliceIq } from '../core/iq.js';
import { Levels } from '../core/levels.js';
import { decibels } from '../core/physics.js';
import { decodeIq, isFloatFormat } from '../core/sample-format.js';
import { countClipped } from '../kernels/clipping.js';
import { Engine } from '../kernels/wasm.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { ItemClock } from '../pipeline/item-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

const LEVEL_SAMPLES = 4096;
const READING_MS = 1000;

/** The health of a stream of bytes, cheap enough to keep at the full rate. */
export class Meter {
  samples = 0;
  bytes = 0;
  clippedSamples = 0;
  lostSamples = 0;
  readonly gaps: Partial<Record<GapCause, number>> = {};
  gapCount = 0;
  /** Over the last whole second, or the time so far. */
  levelDb = Number.NaN;
  private readonly clock: ItemClock;
  private readonly queue = new ByteQueue();
  private readonly engine = new Engine();
  private levels = new Levels();
  private reading = { startMs: performance.now(), samples: 0, rate: Number.NaN };

  constructor(settings: ResolvedSettings) {
    this.clock = new ItemClock(settings);
  }

  get seconds(): number {
    return this.clock.seconds;
  }

  /** Samples a second, by the host's clock. It falls to zero when they stop coming. */
  get rate(): number {
    const { startMs, samples, rate } = this.reading;
    const elapsedMs = performance.now() - startMs;
    const present = (1000 * (this.samples - samples)) / elapsedMs;
    if (elapsedMs < READING_MS) return Number.isNaN(rate) ? present : rate;
    this.reading = { startMs: startMs + elapsedMs, samples: this.samples, rate: present };
    this.levels = new Levels();
    return present;
  }

  add(item: SourceItem): void {
    this.clock.follow(item);
    if (item.kind === 'gap') {
      this.gaps[item.cause] = (this.gaps[item.cause] ?? 0) + 1;
      this.queue.drop(this.queue.length);
      this.gapCount++;
      this.lostSamples += item.lostSamples ?? 0;
    }
    if (item.kind !== 'bytes') return;
    const { settings } = this.clock;
    // A pipe's pieces may end inside a sample.
    this.queue.push(item.bytes);
    const count = Math.floor(this.queue.length / bytesPerInstant(settings));
    const iq = decodeIq(this.queue.take(count * bytesPerInstant(settings)), settings.format);
    this.queue.keep();
    this.samples += count;
    this.bytes += item.bytes.length;
    if (!isFloatFormat(settings.format)) this.clippedSamples += countClipped(this.engine, iq);
    this.levels.add(sliceIq(iq, 0, LEVEL_SAMPLES));
    this.levelDb = decibels(this.levels.sumPower / this.levels.valid);
  }
}
