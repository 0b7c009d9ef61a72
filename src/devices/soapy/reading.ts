import { FaultError } from '../../core/errors.js';
import type { Gap } from '../../core/events.js';
import type { SampleBytes } from '../../core/feed.js';
import { bytesPerSample } from '../../core/sample-format.js';
import type { Read, Stream } from './receiver.js';
import type { Wire } from './set-up.js';

const [TIMEOUT, CORRUPTION, OVERFLOW] = [-1, -3, -4];
/** Reads are handed on in batches of about this length. */
const BATCH_SECONDS = 0.02;

/** Moves values to the top of their words. The highest code goes to the very top, to count as clipped. */
function fillWords(words: Int16Array, spareBits: number): void {
  const highest = 0x7fff >> spareBits;
  for (let k = 0; k < words.length; k++)
    words[k] = words[k] >= highest ? 0x7fff : Math.max(-0x8000, words[k] << spareBits);
}

/** Turns a stream's reads into samples and gaps. */
export class Reading {
  private readonly sampleBytes: number;
  private batch: Uint8Array;
  private samples = 0;
  private hasOverflowed = false;
  /** The time of a read, and the samples that have come from there on. */
  private stamp: { timeNs: bigint; samples: number } | undefined;

  constructor(
    private readonly stream: Stream,
    private readonly wire: Wire,
    private readonly rateHz: number,
    private readonly emit: (item: SampleBytes | Gap) => void,
  ) {
    this.sampleBytes = bytesPerSample(wire.format);
    this.batch = this.emptyBatch();
  }

  readOnce(): void {
    const read = this.stream.read();
    if (read.count === OVERFLOW || read.count === CORRUPTION) this.hasOverflowed = true;
    else if (read.count < TIMEOUT) throw new FaultError(`its stream failed (code ${read.count})`);
    if (read.count <= 0) return;
    this.markLoss(read);
    this.append(read.count);
    if (this.samples >= BATCH_SECONDS * this.rateHz) this.flush();
  }

  flush(): void {
    if (this.samples === 0) return;
    const bytes = this.batch.subarray(0, this.samples * this.sampleBytes * this.stream.buffers.length);
    if (this.wire.spareBits > 0) fillWords(new Int16Array(bytes.buffer, 0, bytes.length / 2), this.wire.spareBits);
    [this.batch, this.samples] = [this.emptyBatch(), 0];
    this.emit({ kind: 'bytes', bytes });
  }

  private emptyBatch(): Uint8Array {
    const { mtu, buffers } = this.stream;
    return new Uint8Array((Math.ceil(BATCH_SECONDS * this.rateHz) + mtu) * this.sampleBytes * buffers.length);
  }

  /** Some modules make their times by counting what they deliver. Those show nothing of an overflow's length. */
  private markLoss({ count, timeNs }: Read): void {
    const { stamp, hasOverflowed } = this;
    const lost =
      stamp && timeNs !== undefined
        ? Math.round(Number(timeNs - stamp.timeNs) * 1e-9 * this.rateHz) - stamp.samples
        : 0;
    this.hasOverflowed = false;
    if (timeNs !== undefined) this.stamp = { timeNs, samples: count };
    else if (stamp && !hasOverflowed) stamp.samples += count;
    else this.stamp = undefined;
    // A time that is rounded to a sample may be out by one.
    if (Math.abs(lost) <= 1 && !hasOverflowed) return;
    this.flush();
    this.emit({ kind: 'gap', cause: hasOverflowed ? 'overrun' : 'counter', lostSamples: lost > 0 ? lost : undefined });
  }

  private append(count: number): void {
    const { batch, sampleBytes, samples } = this;
    const { buffers } = this.stream;
    this.samples += count;
    if (buffers.length === 1) {
      batch.set(buffers[0].subarray(0, count * sampleBytes), samples * sampleBytes);
      return;
    }
    const [pairs, each] = [new Uint16Array(batch.buffer), sampleBytes / 2];
    buffers.forEach((bytes, channel) => {
      const words = new Uint16Array(bytes.buffer, bytes.byteOffset, count * each);
      for (let from = 0, to = (2 * samples + channel) * each; from < words.length; to += each)
        for (let k = 0; k < each; k++) pairs[to++] = words[from++];
    });
  }
}
