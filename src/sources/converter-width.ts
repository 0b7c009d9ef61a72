import { ByteQueue } from '../core/byte-queue.js';
import { InputError } from '../core/errors.js';
import { warning } from '../core/events.js';
import type { SampleBytes } from '../core/feed.js';
import {
  FEWEST_VALUES,
  fillWords,
  hasBitsBelow,
  isSignMisread,
  MOST_VALUES,
  narrownessOf,
} from '../core/narrow-words.js';
import { bitsOf, isFloatFormat } from '../core/sample-format.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

/** Applies `bits` as the samples come in. Everything after it, a capture too, sees words that are filled to the top. */
export class ConverterWidth {
  /** The settings that describe the samples that come out. */
  readonly settings: ResolvedSettings;
  private readonly queue = new ByteQueue();
  private readonly opening = new ByteQueue();
  private readonly isWidthGiven: boolean;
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
    this.isWidthGiven = bits !== undefined;
    this.isLeft = this.isLowEndDoubted = justify === 'left';
    this.isDoubted &&= !isFloatFormat(format);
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
    if (this.isDoubted) yield* this.examine(bytes, size);
    yield { ...item, bytes };
  }

  private *examine(bytes: Uint8Array, size: number): Generator<SourceItem> {
    const { opening, name } = this;
    opening.push(bytes.subarray(0, MOST_VALUES * size));
    opening.keep();
    if (opening.length < FEWEST_VALUES * size) return;
    this.isDoubted = false;
    const { format } = this.settings;
    const first = opening.take(opening.length);
    const finding = this.isWidthGiven || size === 1 ? undefined : narrownessOf(first, format);
    if (finding) yield warning(`The samples of ${name} look narrower than ${format}. ${finding}.`);
    else if (isSignMisread(first, format)) {
      const other = format.replace(/[iu]/, (kind) => (kind === 'i' ? 'u' : 'i'));
      yield warning(
        `Most samples of ${name} lie near the two ends of ${format}. Unless they are badly clipped, their format is ${other}.`,
      );
    }
  }
}
