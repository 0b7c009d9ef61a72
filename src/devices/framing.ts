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

export interface Counting {
  readonly bits: number;
  readonly step?: number;
  /** How many values it has, where that is fewer than its bits allow. */
  readonly modulus?: number;
}

/** A step of this many frames or more is a restart, whatever the counter's width. */
const MOST_STEPS = 2 ** 32;

/** The frames from one count to another, the shorter way round; NaN if that is not a whole number. */
export function framesBetween({ bits, step = 1, modulus }: Counting, from: bigint, to: bigint): number {
  const values = modulus ? BigInt(modulus) : 1n << BigInt(bits);
  const ahead = (((to - from) % values) + values) % values;
  const frames = Number(ahead > values / 2n && ahead !== BigInt(step) ? ahead - values : ahead) / step;
  return Number.isInteger(frames) && frames <= MOST_STEPS ? frames : Number.NaN;
}

/** Turns a frame counter, and any damage that the parser saw, into gaps. */
export class FrameCounter {
  private last: bigint | undefined;

  constructor(
    private readonly counting: Counting,
    private readonly samplesPerFrame: number,
    private readonly session: Pick<Session, 'count'>,
  ) {}

  /** `strayFrames` is how many frames the bytes that were passed over could have been. */
  gapBefore(counter: bigint | undefined, damage: GapCause | undefined, strayFrames = 0): Gap | undefined {
    const { last, counting } = this;
    this.last = counter;
    if (counter === undefined || last === undefined) return damage && { kind: 'gap', cause: damage };
    const frames = framesBetween(counting, last, counter);
    // A step back is a restart, and so much damage may hide whole turns of the counter. Neither says how much was lost.
    const isMeasured =
      frames > 0 && strayFrames < (counting.modulus ?? 2 ** counting.bits) / (counting.step ?? 1) / 2 + 1;
    if (counter < last && isMeasured) this.session.count('counter wrap');
    if (isMeasured && frames === 1) {
      if (damage) this.session.count('run of stray bytes');
      return undefined;
    }
    return {
      kind: 'gap',
      cause: damage ?? 'counter',
      lostSamples: isMeasured ? (frames - 1) * this.samplesPerFrame : undefined,
    };
  }
}
