import type { Iq } from '../../core/iq.js';
import { copyAsFloats } from '../../kernels/stream.js';
import { Engine } from '../../kernels/wasm.js';

/** The recent part of a stream, as floats, addressed by each sample's place in the whole stream. */
export class SampleWindow {
  /** Sample `place` has its I at `indexOf(place)`. */
  channels: Float32Array[] = [];
  start = 0;
  end = 0;
  private readonly engine = new Engine();
  private origin = 0;
  /** The masks that came with samples, each with the place of its first. */
  private masks: (readonly [first: number, clipped: Uint8Array])[] = [];

  indexOf(place: number): number {
    return 2 * (place - this.origin);
  }

  restartAt(place: number): void {
    this.origin = this.start = this.end = place;
    this.masks = [];
  }

  forgetBefore(place: number): void {
    this.start = Math.max(this.start, Math.min(this.end, Math.floor(place)));
  }

  /** Which of `count` samples from `first` came marked as clipped. Undefined where none did. */
  clippedFrom(first: number, count: number): Uint8Array | undefined {
    if (this.masks.length === 0) return undefined;
    const clipped = new Uint8Array(count);
    for (const [start, mask] of this.masks) {
      const part = mask.subarray(Math.max(0, first - start), Math.max(0, first + count - start));
      if (part.length > 0) clipped.set(part, Math.max(0, start - first));
    }
    return clipped.includes(1) ? clipped : undefined;
  }

  append(channels: readonly Iq[], clipped?: Uint8Array): void {
    this.masks = this.masks.filter(([first, mask]) => first + mask.length > this.start);
    if (clipped) this.masks.push([this.end, clipped]);
    const count = channels[0].length / 2;
    if (this.indexOf(this.end + count) > (this.channels[0]?.length ?? 0)) this.makeRoom(channels.length, count);
    const at = this.indexOf(this.end);
    for (const [channel, iq] of channels.entries()) copyAsFloats(this.engine, iq, this.channels[channel].subarray(at));
    this.end += count;
  }

  private makeRoom(channelCount: number, count: number): void {
    const needed = 2 * (this.end - this.start + count);
    this.channels = Array.from({ length: channelCount }, (_, channel) => {
      const old: Float32Array | undefined = this.channels[channel];
      const roomy = old && old.length >= 1.5 * needed ? old : new Float32Array(2 * needed);
      if (old) roomy.set(old.subarray(this.indexOf(this.start), this.indexOf(this.end)));
      return roomy;
    });
    this.origin = this.start;
  }
}
