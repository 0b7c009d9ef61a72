import { crc32 } from 'node:zlib';
import type { Session } from '../driver.js';
import { type Counting, framesBetween } from '../framing.js';
import type { Frame } from './layout.js';

/** How many frames may overtake one that is still to come. */
const MOST_WAITING = 16;
/** A frame from further back than this is a restart. */
const MOST_BEHIND = 64;

/** Puts datagrams back in the order of their counter, and drops those that come twice. */
export class Resequencer {
  private last: bigint | undefined;
  private waiting: Frame[] = [];
  /** What the last frames held, by their counts. */
  private readonly recent = new Map<bigint, number>();
  private readonly mostBehind: number;

  constructor(
    private readonly counting: Counting,
    private readonly session: Pick<Session, 'count'>,
    private readonly pass: (frame: Frame) => void,
  ) {
    this.mostBehind = Math.min(MOST_BEHIND, (counting.modulus ?? 2 ** counting.bits) / (counting.step ?? 1) / 4);
  }

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  take(frame: Frame): void {
    const ahead = this.aheadOf(frame);
    const count = BigInt(frame.header.counter ?? 0);
    // A count that comes again with other samples is a restart, however near.
    const isRestart = ahead <= 0 && this.recent.has(count) && this.recent.get(count) !== crc32(frame.payload);
    if (ahead <= 0 && ahead > -this.mostBehind && !isRestart)
      this.session.count(this.recent.has(count) ? 'repeated datagram' : 'late datagram');
    else if (!(ahead > 0)) {
      this.flush();
      this.recent.clear();
      this.release(frame);
    } else if (this.waiting.some((other) => this.aheadOf(other) === ahead)) this.session.count('repeated datagram');
    else {
      if (this.waiting.some((other) => this.aheadOf(other) > ahead)) this.session.count('reordered datagram');
      this.waiting = [...this.waiting, frame].sort((a, b) => this.aheadOf(a) - this.aheadOf(b));
      const mostWaiting = Math.min(MOST_WAITING, this.mostBehind);
      while (this.isWaiting && (this.aheadOf(this.waiting[0]) === 1 || this.waiting.length > mostWaiting))
        this.release(this.waiting.splice(0, 1)[0]);
    }
  }

  /** Gives up on those that are missing. */
  flush(): void {
    for (const frame of this.waiting.splice(0)) this.release(frame);
  }

  private aheadOf({ header }: Frame): number {
    return this.last === undefined ? 1 : framesBetween(this.counting, this.last, BigInt(header.counter ?? 0));
  }

  private release(frame: Frame): void {
    this.last = BigInt(frame.header.counter ?? 0);
    this.recent.set(this.last, crc32(frame.payload));
    if (this.recent.size > this.mostBehind) this.recent.delete(this.recent.keys().next().value ?? this.last);
    this.pass(frame);
  }
}
