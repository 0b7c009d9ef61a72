import { ByteQueue } from '../../core/byte-queue.js';
import { LIMITS } from '../../core/limits.js';
import { PACKET, PACKET_BYTES } from './packets.js';

/** A packet, or with no `type`, bytes that are not one. */
export interface Piece {
  readonly bytes: Buffer;
  readonly type?: number;
  readonly isBigEndian?: boolean;
}

const FRONT_BYTES = 8;
const COMMON_HEADER_BYTES = 56;
const HIGHEST_TYPE = 0x3e8;

/** Every id is 0x7777 and then the type, which shows the writer's byte order. */
function frontAt(bytes: Buffer, at: number): { type: number; length: number; isBigEndian: boolean } | undefined {
  if (at + FRONT_BYTES > bytes.length) return undefined;
  const isBigEndian = bytes[at] === 0x77 && bytes[at + 1] === 0x77;
  if (!isBigEndian && (bytes[at + 2] !== 0x77 || bytes[at + 3] !== 0x77)) return undefined;
  const type = isBigEndian ? bytes.readUInt16BE(at + 2) : bytes.readUInt16LE(at);
  const length = isBigEndian ? bytes.readUInt32BE(at + 4) : bytes.readUInt32LE(at + 4);
  const fits = length >= (PACKET_BYTES[type] ?? COMMON_HEADER_BYTES) && length <= LIMITS.frameBytes;
  return type >= 1 && type <= HIGHEST_TYPE && fits ? { type, length, isBigEndian } : undefined;
}

/** Strict enough to search for: a packet of a known type, with a length that suits it. */
export function isPacketStart(bytes: Buffer, at: number): boolean {
  const front = frontAt(bytes, at);
  return (
    front !== undefined &&
    (front.type === PACKET.pulse || front.type === PACKET.burst || front.length === PACKET_BYTES[front.type])
  );
}

/** The first start after `from`, or else the first place at which one could yet begin. */
function nextStart(bytes: Buffer, from: number): number {
  let at = from;
  while (at + FRONT_BYTES <= bytes.length && !isPacketStart(bytes, at)) at++;
  return at;
}

/** Cuts a stream into packets, and finds the next one after damage. Every byte comes out, in order. */
export class PacketSplitter {
  private readonly queue = new ByteQueue();

  /** With no bytes, the stream has ended. */
  *push(bytes?: Uint8Array): Generator<Piece> {
    const { queue } = this;
    if (bytes) queue.push(bytes);
    while (queue.length >= FRONT_BYTES) {
      const front = frontAt(queue.peek(FRONT_BYTES), 0);
      if (!front) {
        yield { bytes: queue.take(nextStart(queue.peek(LIMITS.frameBytes), 1)) };
        continue;
      }
      // There is no checksum, so a packet is trusted once the next is seen to follow it, or none begins inside it.
      const { length } = front;
      if (bytes && queue.length < length + FRONT_BYTES) return;
      const seen = queue.peek(length + FRONT_BYTES);
      const inner = frontAt(seen, length) ? length : nextStart(seen, 1);
      if (inner < length && isPacketStart(seen, inner)) yield { bytes: queue.take(inner) };
      else if (queue.length < length) break;
      else yield { ...front, bytes: queue.take(length) };
    }
    if (!bytes && queue.length > 0) yield { bytes: queue.take(queue.length) };
  }
}
