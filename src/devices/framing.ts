// What the parsers of framed streams share.
import type { ByteQueue } from '../core/byte-queue.js';
import type { Gap, GapCause } from '../core/events.js';
import type { Session } from './driver.js';

/** Whether `bytes` begin with `marker`, as far as they go. */
const mayBegin = (bytes: Buffer, marker: Buffer): boolean =>
  marker.subarray(0, bytes.length).equals(bytes.subarray(0, marker.length));

/** The first place from `from` at which `marker` stands, or begins and runs off the end; else the length. */
export function findMarker(bytes: Buffer, marker: Buffer, from = 0): number {
  const whole = bytes.indexOf(marker, from);
  if (whole >= 0) return whole;
  let at = Math.max(from, bytes.length - marker.length + 1);
  while (at < bytes.length && !mayBegin(bytes.subarray(at), marker)) at++;
  return Math.min(at, bytes.length);
}

/**
 * Judges the first `length` bytes of the queue as a frame that has no checksum. One that lost bytes has swallowed
 * the start of the next, so a frame with a marker inside is trusted only if another follows on time.
 */
export function checkExtent(
  queue: ByteQueue,
  length: number,
  bodyStart: number,
  markers: readonly Buffer[],
): 'whole' | 'cut' | 'unsure' {
  const frame = queue.peek(length);
  if (markers.every((marker) => findMarker(frame, marker, bodyStart) === length)) return 'whole';
  const longest = Math.max(...markers.map((marker) => marker.length));
  if (queue.length < length + longest) return 'unsure';
  const more = queue.peek(length + longest);
  if (markers.some((marker) => mayBegin(more.subarray(length), marker))) return 'whole';
  return markers.some((marker) => findMarker(more, marker, bodyStart) < length) ? 'cut' : 'whole';
}

/** Turns a frame counter, and any damage that the parser saw, into gaps. */
export class FrameCounter {
  private last: bigint | undefined;

  constructor(
    private readonly bits: number,
    private readonly samplesPerFrame: number,
    private readonly session: Pick<Session, 'count'>,
  ) {}

  gapBefore(counter: bigint | undefined, damage: GapCause | undefined): Gap | undefined {
    const { last, bits } = this;
    this.last = counter;
    if (counter === undefined || last === undefined) return damage && { kind: 'gap', cause: damage };
    const skipped = BigInt.asUintN(bits, counter - last - 1n);
    // A step of more than half the range is a restart, which says nothing of how much was lost.
    const isRestart = skipped >= 1n << BigInt(Math.min(bits, 33) - 1);
    if (counter < last && !isRestart) this.session.count('counter wrap');
    if (skipped === 0n && !damage) return undefined;
    return {
      kind: 'gap',
      cause: damage ?? 'counter',
      lostSamples: isRestart ? undefined : Number(skipped) * this.samplesPerFrame,
    };
  }
}
