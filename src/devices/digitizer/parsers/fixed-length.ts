import { ByteQueue } from '../../../core/byte-queue.js';
import type { GapCause } from '../../../core/events.js';
import { checkExtent, findMarker } from '../../framing.js';
import type { Frame, FrameLayout } from '../layout.js';
import { Damage, type FrameParser } from './parser.js';

/** Frames that follow one another with nothing between. After any damage it moves on by one byte and looks again. */
export class FixedLengthParser implements FrameParser {
  private readonly queue = new ByteQueue();
  private readonly damage = new Damage();

  constructor(private readonly layout: FrameLayout) {}

  get heldBytes(): number {
    return this.queue.length;
  }

  reset(cause: GapCause): void {
    this.passOver(this.queue.length, cause);
  }

  push(bytes: Uint8Array): Generator<Frame> {
    this.queue.push(bytes);
    return this.frames(false);
  }

  end(): Generator<Frame> {
    return this.frames(true);
  }

  private *frames(isEnd: boolean): Generator<Frame> {
    const { queue, layout } = this;
    const { sync, trailer, payloadStart, frameBytes, framing } = layout;
    // A checksum or a trailer shows that a frame is whole. Without them, only the next sync word can.
    const needsNext = sync.length > 0 && trailer.length === 0 && !framing.checksum && !isEnd;
    while (queue.length >= payloadStart) {
      if (!queue.peek(sync.length).equals(sync)) this.passOver(findMarker(queue.peek(), sync), 'garbage');
      else if (!layout.hasRightLength(layout.headerOf(queue.peek(payloadStart)))) this.passOver(1, 'garbage');
      else {
        if (queue.length < frameBytes) return;
        const extent = needsNext ? checkExtent(queue, frameBytes, sync.length, [sync]) : 'whole';
        if (extent === 'unsure') return;
        const frame = extent === 'cut' ? 'garbage' : layout.read(queue.peek(frameBytes));
        if (typeof frame === 'string') this.passOver(1, frame);
        else {
          queue.drop(frameBytes);
          yield this.damage.before(frame);
        }
      }
    }
  }

  private passOver(bytes: number, cause: GapCause): void {
    this.queue.drop(bytes);
    this.damage.add(cause, bytes);
  }
}
