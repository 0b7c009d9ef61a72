import { InputError } from '../../core/errors.js';
import type { GapCause } from '../../core/events.js';
import { missingSetting } from '../../profile/resolve.js';
import type { Settings } from '../../profile/settings.js';
import type { Session } from '../driver.js';
import { countingOf, FrameDecoder } from './frame-decoder.js';
import type { Framing } from './framing.js';
import { type Frame, FrameLayout } from './layout.js';
import { misfitsIn } from './misfits.js';
import type { FrameParser } from './parsers/parser.js';
import { mostBytesOf, parserFor } from './parsers/stack.js';
import { Resequencer } from './resequencer.js';

const FRAMES_EXAMINED = 12;

export type FrameSink = Pick<Session, 'emit' | 'count' | 'misfit'>;

export function layoutOf(framing: Framing, { format, gates, channels = 1 }: Settings, name: string): FrameLayout {
  if (!format) throw missingSetting(name, 'format', 'the format of its samples');
  if (!gates && !framing.samples) throw missingSetting(name, 'gates', 'the number of gates in a pulse');
  return new FrameLayout(framing, { gates: gates ?? 1, channels, format });
}

/** Packed values come out at the top of their words. */
export const widthOf = ({ packedBits }: Framing): Settings => (packedBits ? { bits: packedBits, justify: 'left' } : {});

/** How much of a stream's start shows whether its frames fit. */
export const examinedBytesOf = (layout: FrameLayout): number => Math.max(1024, FRAMES_EXAMINED * mostBytesOf(layout));

function framesPerPulseOf({ framing, shape }: FrameLayout, { sync }: Settings): number {
  const frames = sync === 'burst' || shape.gates === 1 ? 1 : shape.gates / (framing.samples ?? shape.gates);
  if (Number.isInteger(frames) || Number.isInteger(1 / frames)) return Math.ceil(frames);
  throw new InputError(
    `Frames of ${framing.samples} samples do not tell where pulses of ${shape.gates} gates begin. Pass --sync burst.`,
  );
}

/** From a link's or a file's bytes to samples, stamps and gaps. */
export class FrameReader {
  frames = 0;
  readonly parser: FrameParser;
  readonly resequencer: Resequencer | undefined;
  private readonly decoder: FrameDecoder;
  /** The first bytes, until they have been examined. */
  private opening: Buffer[] | undefined = [];
  private openingBytes = 0;
  private misfits: string[] = [];
  private lastCount = 0;
  private hasSeenWrap = false;

  constructor(
    private readonly layout: FrameLayout,
    settings: Settings,
    private readonly sink: FrameSink,
    private readonly isDatagrams = false,
  ) {
    const counting = countingOf(layout.framing);
    this.parser = parserFor(layout, isDatagrams);
    this.decoder = new FrameDecoder(layout, sink, framesPerPulseOf(layout, settings));
    this.resequencer =
      isDatagrams && counting ? new Resequencer(counting, sink, (frame) => this.decode(frame)) : undefined;
  }

  /** True once enough has come to be sure that none of it is a frame. */
  get isHopeless(): boolean {
    return this.frames === 0 && !this.opening;
  }

  push(bytes: Uint8Array): void {
    this.opening?.push(Buffer.from(bytes));
    this.openingBytes += bytes.length;
    if (this.openingBytes >= examinedBytesOf(this.layout) && (this.opening?.length ?? 0) > (this.isDatagrams ? 4 : 0))
      this.examine();
    this.takeAll(this.parser.push(bytes));
  }

  end(): void {
    this.examine();
    this.takeAll(this.parser.end());
    this.resequencer?.flush();
  }

  breakOff(cause: GapCause): void {
    this.parser.reset(cause);
  }

  /** Why no frame has come, as sentences. */
  explain(checkFirst = ''): string {
    this.examine();
    if (this.misfits.length > 0)
      return `The frames do not fit the profile: ${this.misfits.join('; ')}`.replace(/(?<!\?)$/, '.');
    return `${this.openingBytes} bytes came with no frame in them: check ${checkFirst}the profile's sync word and encoding.`;
  }

  private examine(): void {
    const { opening } = this;
    if (!opening) return;
    this.opening = undefined;
    this.misfits = misfitsIn(Buffer.concat(opening), this.layout, this.isDatagrams ? opening : []);
    for (const misfit of this.misfits) this.sink.misfit(misfit);
  }

  private takeAll(frames: Iterable<Frame>): void {
    for (const frame of frames) {
      this.frames++;
      if (this.resequencer) this.resequencer.take(frame);
      else this.decode(frame);
    }
  }

  /** A counter that wraps early shows it only when it does, which may be long after the first bytes. */
  private decode(frame: Frame): void {
    const { step = 1, modulus, bits = 0 } = countingOf(this.layout.framing) ?? {};
    const count = Number(frame.header.counter ?? 0);
    const values = this.lastCount + step - count;
    if (count <= step && count < this.lastCount && !this.hasSeenWrap && values < 0.9 * (modulus ?? 2 ** bits)) {
      this.hasSeenWrap = true;
      this.sink.misfit(
        `the counter went from ${this.lastCount} to ${count}: unless it was restarted, its "modulus" is ${values}`,
      );
    }
    this.lastCount = count;
    this.decoder.take(frame);
  }
}
