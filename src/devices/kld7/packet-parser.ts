// The K-LD7's packets: four letters, a 32-bit length, and a payload. There is no checksum.
import { Parser } from 'binary-parser';
import { ByteQueue } from '../../core/byte-queue.js';
import { checkExtent, findMarker } from '../framing.js';

/** The packets that the driver asks for, and their lengths. */
const LENGTHS = { RESP: 1, RADC: 3072, DONE: 4 } as const;
const HEADER_BYTES = 8;
const MARKERS = Object.keys(LENGTHS).map((code) => Buffer.from(code));

const headerParser = new Parser().string('code', { length: 4, encoding: 'latin1' }).uint32le('length');

export interface Packet {
  readonly code: keyof typeof LENGTHS;
  readonly payload: Buffer;
  /** Whether bytes were passed over since the last packet. */
  readonly followsGarbage: boolean;
}

export class PacketParser {
  private readonly queue = new ByteQueue();
  private followsGarbage = false;

  get heldBytes(): number {
    return this.queue.length;
  }

  *push(bytes: Uint8Array): Generator<Packet> {
    const { queue } = this;
    queue.push(bytes);
    while (queue.length >= HEADER_BYTES) {
      const { code, length }: { code: Packet['code']; length: number } = headerParser.parse(queue.peek(HEADER_BYTES));
      if (LENGTHS[code] !== length) {
        this.passOver();
        continue;
      }
      if (queue.length < HEADER_BYTES + length) return;
      // Only RADC is sure to have another packet behind it.
      const extent = code === 'RADC' ? checkExtent(queue, HEADER_BYTES + length, HEADER_BYTES, MARKERS) : 'whole';
      if (extent === 'unsure') return;
      if (extent === 'cut') {
        this.passOver();
        continue;
      }
      const { followsGarbage } = this;
      this.followsGarbage = false;
      yield { code, followsGarbage, payload: queue.take(HEADER_BYTES + length).subarray(HEADER_BYTES) };
    }
  }

  private passOver(): void {
    const bytes = this.queue.peek();
    this.queue.drop(Math.min(...MARKERS.map((marker) => findMarker(bytes, marker, 1))));
    this.followsGarbage = true;
  }
}
