import { ByteQueue } from '../../../core/byte-queue.js';
import type { GapCause } from '../../../core/events.js';
import { bytesOf } from '../../../core/iq.js';
import type { Frame } from '../layout.js';
import { Damage, type FrameParser } from './parser.js';

/** What one packet is: a frame, damage, or nothing at all. */
export type PacketReader = (packet: Buffer) => Frame | GapCause | undefined;

/** Packets that each end in one byte, which occurs nowhere else. One that outgrows `mostBytes` is passed over. */
export class DelimitedParser implements FrameParser {
  private readonly queue = new ByteQueue();
  private readonly damage = new Damage();
  private isHeadless = false;

  constructor(
    private readonly delimiter: number,
    private readonly mostBytes: number,
    private readonly read: PacketReader,
  ) {}

  get heldBytes(): number {
    return this.queue.length;
  }

  /** What comes up to the next delimiter has lost its start. */
  reset(cause: GapCause): void {
    this.damage.add(cause, this.queue.length);
    this.queue.drop(this.queue.length);
    this.isHeadless = true;
  }

  *push(bytes: Uint8Array): Generator<Frame> {
    const { queue, damage } = this;
    let start = 0;
    for (
      let end = bytes.indexOf(this.delimiter);
      end >= 0;
      start = end + 1, end = bytes.indexOf(this.delimiter, start)
    ) {
      queue.push(bytes.subarray(start, end));
      const packet = queue.take(queue.length);
      const frame =
        this.isHeadless || packet.length > this.mostBytes
          ? 'garbage'
          : packet.length > 0
            ? this.read(packet)
            : undefined;
      this.isHeadless = false;
      if (typeof frame === 'string') damage.add(frame, packet.length);
      else if (frame) yield damage.before(frame);
    }
    queue.push(bytes.subarray(start));
    if (queue.length > this.mostBytes) this.reset('garbage');
  }

  /** A last packet with no delimiter may have lost its end, and in text nothing would show it. */
  end(): Frame[] {
    return [];
  }
}

/** For a link that keeps its packets apart, such as UDP: each holds whole frames and nothing else. */
export class DatagramParser implements FrameParser {
  readonly heldBytes = 0;
  private readonly damage = new Damage();

  constructor(
    private readonly frameBytes: number,
    private readonly read: (frame: Buffer) => Frame | GapCause,
  ) {}

  reset(cause: GapCause): void {
    this.damage.add(cause, 0);
  }

  *push(bytes: Uint8Array): Generator<Frame> {
    const { frameBytes, damage } = this;
    if (bytes.length % frameBytes > 0) return damage.add('garbage', bytes.length);
    for (let at = 0; at < bytes.length; at += frameBytes) {
      const frame = this.read(bytesOf(bytes).subarray(at, at + frameBytes));
      if (typeof frame === 'string') damage.add(frame, frameBytes);
      else yield damage.before(frame);
    }
  }

  end(): Frame[] {
    return [];
  }
}
