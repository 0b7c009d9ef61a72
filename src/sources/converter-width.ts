import { ByteQueue } from '../core/byte-queue.js';
import { InputError } from '../core/errors.js';
import { warning } from '../core/events.js';
import type { SampleBytes } from '../core/feed.js';
import { FEWEST_VALUES, fillWords, hasBitsBelow, MOST_VALUES, narrownessOf } from '../core/narrow-words.js';
import { bitsOf, isFloatFormat } from '../core/sample-format.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

/** Applies `bits` as the samples come in. Everything after it, a capture too, sees words that are filled to the top. */
export class ConverterWidth {
  /** The settings that describe the samples that come out. */
  readonly settings: ResolvedSettings;
  private readonly queue = new ByteQueue();
  private readonly bits: number | undefined;
  private readonly isLeft: boolean;
  private isLowEndDoubted: boolean;

  constructor(
    private readonly name: string,
    settings: ResolvedSettings,
    private isDoubted: boolean,
  ) {
    const { bits, justify, ...others } = settings;
    const { format } = settings;
    if (bits && !isFloatFormat(format) && bits > bitsOf(format))
      throw new InputError(`${name} has words of ${bitsOf(format)} bits, too few for --bits ${bits}.`);
    if (justify && !bits) throw new InputError('--justify needs --bits.');
    this.bits = bits && !isFloatFormat(format) && bits < bitsOf(format) ? bits : undefined;
    this.isLeft = this.isLowEndDoubted = justify === 'left';
    this.isDoubted &&= bits === undefined && bitsOf(format) > 8 && !isFloatFormat(format);
    this.settings = this.bits ? { ...others, bits, justify: 'left' } : others;
  }

  /** A word that a gap has cut is lost with it. */
  breakOff(): void {
    if (this.bits) this.queue.drop(this.queue.length);
  }

  *pass(item: SampleBytes): Generator<SourceItem> {
    const { name, queue, bits, isLeft } = this;
    const { format } = this.settings;
    const size = bitsOf(format) / 8;
    if (!bits) {
      if (this.isDoubted) yield* this.examine(item.bytes, size);
      return yield item;
    }
    queue.push(item.bytes);
    const bytes = new Uint8Array(queue.take(queue.length - (queue.length % size)));
    queue.keep();
    if (this.isLowEndDoubted && hasBitsBelow(bytes, format, bits)) {
      this.isLowEndDoubted = false;
      yield warning(`${name} has bits set below its top ${bits}, which are dropped. Check --justify left.`);
    }
    if (!fillWords(bytes, format, bits, isLeft))
      throw new InputError(
        `${name} has values that do not fit in ${bits} bits. Check --bits and --format, or pass --justify left.`,
      );
    yield { ...item, bytes };
  }

  private *examine(bytes: Uint8Array, size: number): Generator<SourceItem> {
    const { queue } = this;
    queue.push(bytes.subarray(0, MOST_VALUES * size));
    queue.keep();
    if (queue.length < FEWEST_VALUES * size) return;
    this.isDoubted = false;
    const { format } = this.settings;
    const finding = narrownessOf(queue.take(queue.length), format);
    if (finding) yield warning(`The samples of ${this.name} look narrower than ${format}. ${finding}.`);
  }
}
