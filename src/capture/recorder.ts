import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { SampleBytes } from '../core/feed.js';
import { sigmfPaths } from '../outputs/sigmf-file.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ByteSource } from '../sources/byte-source.js';
import { CapturePart } from './part.js';

/** Keeps the metadata quick to rewrite, and far under the size that can be read. */
const MOST_GAPS_A_PART = 2000;

type Recorded = Pick<ByteSource, 'feed' | 'settings'>;

export interface RecorderOptions {
  /** The name that the files share. */
  readonly stem: string;
  /** How far the source has already run. The first item must start a pulse. */
  readonly startSeconds?: number;
  readonly rotateBytes?: number;
  readonly rotateSeconds?: number;
  /** Further keys for the metadata. */
  readonly global?: Record<string, unknown>;
  readonly description?: string;
}

/** Writes a source's items as NAME, NAME-0002, NAME-0003, … Each part is a whole recording, and none loses a sample. */
export class Recorder {
  readonly stems: string[] = [];
  private readonly clock: ItemClock;
  private part!: CapturePart;
  private partStartSeconds: number;
  private number = 1;
  private readonly id = randomUUID();
  /** An earlier part may still be going to the disk. */
  private closing: Promise<unknown> = Promise.resolve();
  private closingFailure: unknown;

  private constructor(
    private readonly source: Recorded,
    private readonly options: RecorderOptions,
  ) {
    this.clock = new ItemClock(source.settings);
    this.partStartSeconds = options.startSeconds ?? 0;
    this.clock.follow({ kind: 'gap', cause: 'segment', resumeSeconds: this.partStartSeconds });
  }

  static async open(source: Recorded, options: RecorderOptions): Promise<Recorder> {
    const recorder = new Recorder(source, options);
    await recorder.openPart(options.stem);
    return recorder;
  }

  async write(item: SourceItem): Promise<void> {
    if (this.closingFailure) throw this.closingFailure;
    if (item.kind === 'bytes') return this.writeSamples(item);
    // What a device says of itself, such as that samples went missing, cannot be found again in a replay.
    if (item.kind === 'warning') return this.source.feed.isLive ? this.part.note(item.message) : undefined;
    if (item.kind === 'settings' && item.settings === this.clock.settings) return;
    this.clock.follow(item);
    if (item.kind === 'settings' && !this.part.encoder.accepts(item.settings)) await this.rotate();
    else await this.part.write(item);
  }

  /** A part with no samples is removed, so that its name can be used again. */
  async close(): Promise<void> {
    await this.closing;
    if (this.part.encoder.dataBytes > 0) await this.part.close();
    else {
      this.stems.pop();
      await this.part.remove();
    }
    if (this.closingFailure) throw this.closingFailure;
  }

  /** The samples that still fit in this part, up to the end of a pulse and a frame. */
  private room(): number {
    const {
      clock,
      part: { encoder },
    } = this;
    const { rotateBytes = Number.POSITIVE_INFINITY, rotateSeconds = Number.POSITIVE_INFINITY } = this.options;
    const bySize = (rotateBytes - encoder.dataBytes) / bytesPerInstant(clock.settings);
    const byTime = (this.partStartSeconds + rotateSeconds - clock.seconds) * samplesPerSecond(clock.settings) - 1e-3;
    const samples =
      encoder.captureCount > MOST_GAPS_A_PART ? 0 : Math.min(bySize, Number.isNaN(byTime) ? bySize : byTime);
    return clock.toBoundary(Math.max(encoder.dataBytes === 0 ? 1 : 0, samples), Math.ceil);
  }

  private async writeSamples(item: SampleBytes): Promise<void> {
    for (let rest = item; rest.bytes.length > 0; ) {
      if (this.room() === 0) await this.rotate();
      const [now, later] = this.clock.split(rest, Math.min(this.room(), this.clock.samplesIn(rest)));
      this.clock.follow(now);
      await this.part.write(now);
      rest = later;
    }
  }

  private async rotate(): Promise<void> {
    const finished = this.part;
    const stemOf = (number: number): string => `${this.options.stem}-${String(number).padStart(4, '0')}`;
    do this.number++;
    while (sigmfPaths(stemOf(this.number)).some((path) => existsSync(path)));
    this.partStartSeconds = this.clock.seconds || 0;
    await this.openPart(stemOf(this.number));
    this.closing = Promise.all([this.closing, finished.close(true)]).catch((error) => {
      this.closingFailure ??= error;
    });
  }

  private async openPart(stem: string): Promise<void> {
    const { feed } = this.source;
    const { description, global } = this.options;
    const startSeconds = this.partStartSeconds;
    this.part = await CapturePart.create(stem, this.clock.settings, {
      description,
      startSeconds,
      get startTime() {
        return feed.startTime === undefined ? undefined : feed.startTime + startSeconds;
      },
      global: {
        'core:hw': `${feed.description} at ${feed.name}`,
        'pulsepair:capture_id': this.id,
        'pulsepair:start_seconds':
          this.number > 1 && startSeconds > 0 ? startSeconds - (this.options.startSeconds ?? 0) : undefined,
        ...global,
      },
    });
    this.stems.push(stem);
  }
}
