import { setImmediate, setTimeout } from 'node:timers/promises';
import { ByteQueue } from '../core/byte-queue.js';
import { toFloatIq } from '../core/iq.js';
import { decodeIq, encodeIq, type SampleFormat } from '../core/sample-format.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { ByteSource } from '../sources/byte-source.js';
import type { Fault, FaultKind } from './faults.js';

export interface PlaybackOptions {
  readonly faults?: readonly Fault[];
  /** Send at the samples' own pace, not as fast as they are taken. */
  readonly realtime?: boolean;
  /** Start again at the end. Otherwise the device falls silent there. */
  readonly loop?: boolean;
}

/** How a device sends its samples. */
export interface Wire {
  readonly samples: number;
  readonly format: SampleFormat;
  readonly swapIq: boolean;
  /** A stream with no frames also sends the last, short block. */
  readonly allowsShort?: boolean;
}

export interface Block {
  readonly bytes: Uint8Array;
  /** Counts the blocks that were lost too. */
  readonly index: number;
  readonly seconds: number;
  readonly faults: readonly FaultKind[];
}

/** Samples in a device's format and I/Q sense. */
export function forWire(
  bytes: Uint8Array,
  { format, swapIq }: ResolvedSettings,
  wire: Pick<Wire, 'format' | 'swapIq'>,
): Uint8Array {
  if (format === wire.format && swapIq === wire.swapIq) return bytes;
  const iq = toFloatIq(decodeIq(bytes, format));
  if (swapIq !== wire.swapIq) for (let k = 1; k < iq.length; k += 2) iq[k] = -iq[k];
  return encodeIq(iq, wire.format);
}

/** What an emulated device plays. It outlasts each connection, so a device that is plugged in again goes on. */
export class Playback {
  /** How far behind the samples' own pace the last block was. */
  lagSeconds = 0;
  isOver = false;
  private readonly queue = new ByteQueue();
  private faults: Fault[];
  private position = 0;
  /** Samples that the input itself marks as lost, and which come after those in the queue. */
  private lostSamples = 0;
  private items: AsyncIterator<SourceItem>;
  private streaming: Promise<void> = Promise.resolve();

  private constructor(
    private source: ByteSource,
    private readonly reopen: () => Promise<ByteSource>,
    private readonly options: PlaybackOptions,
  ) {
    this.items = source.items();
    this.faults = [...(options.faults ?? [])];
  }

  static async open(open: () => Promise<ByteSource>, options: PlaybackOptions): Promise<Playback> {
    return new Playback(await open(), open, options);
  }

  get settings(): ResolvedSettings {
    return this.source.settings;
  }

  get scene(): unknown {
    return this.source.feed.scene;
  }

  /** Sends blocks until the signal aborts or the samples end. A `silence` lasts until the device is started again. */
  stream(wire: Wire, signal: AbortSignal, send: (block: Block) => Promise<void>): Promise<void> {
    const run = async (): Promise<void> => {
      const rate = samplesPerSecond(this.settings);
      const originMs = performance.now() - (1000 * this.position) / rate;
      while (!signal.aborted) {
        const block = await this.next(wire, rate);
        if (!block || block.faults.includes('silence')) return;
        const waitMs = originMs + (1000 * this.position) / rate - performance.now();
        this.lagSeconds = this.options.realtime ? Math.max(0, -waitMs / 1000) : 0;
        if (!this.options.realtime) await setImmediate();
        else if (waitMs > 0) await setTimeout(waitMs, undefined, { signal }).catch(() => {});
        if (!signal.aborted && !block.faults.includes('skip')) await send(block);
      }
    };
    // A send fails only when the host has gone, which ends this stream and harms no later one.
    this.streaming = this.streaming.then(run).catch(() => {});
    return this.streaming;
  }

  close(): Promise<void> {
    this.isOver = true;
    return this.source.close();
  }

  private async next(wire: Wire, rate: number): Promise<Block | undefined> {
    const size = bytesPerInstant(this.settings);
    while (this.queue.length < wire.samples * size && !this.isOver) {
      if (this.lostSamples > 0) {
        this.position += this.queue.length / size + this.lostSamples;
        this.queue.drop(this.queue.length);
        this.lostSamples = 0;
      }
      await this.readMore();
    }
    const samples = Math.min(wire.samples, Math.floor(this.queue.length / size));
    if (samples === 0 || (samples < wire.samples && !wire.allowsShort)) return undefined;
    const [index, seconds] = [Math.ceil(this.position / wire.samples), this.position / rate];
    this.position += samples;
    const due = this.faults.filter(({ atSeconds }) => atSeconds < this.position / rate);
    this.faults = this.faults.filter((fault) => !due.includes(fault));
    return {
      index,
      seconds,
      bytes: forWire(this.queue.take(samples * size), this.settings, wire),
      faults: due.map(({ kind }) => kind),
    };
  }

  private async readMore(): Promise<void> {
    const { done, value } = await this.items.next();
    if (done && this.options.loop && this.position + this.queue.length > 0 && !this.isOver) {
      this.source = await this.reopen();
      this.items = this.source.items();
    } else if (done) this.isOver = true;
    else if (value.kind === 'bytes') this.queue.push(value.bytes);
    else if (value.kind === 'gap') this.lostSamples += value.lostSamples ?? 0;
  }
}
