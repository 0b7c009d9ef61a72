import type { GapCause } from '../../../core/events.js';
import type { Frame } from '../layout.js';

/** Finds frames in bytes that are cut anywhere. */
export interface FrameParser {
  readonly heldBytes: number;
  push(bytes: Uint8Array): Iterable<Frame>;
  /** At the end of a file: the frame that was waiting to be confirmed by the next. */
  end(): Iterable<Frame>;
  /** Forgets a partial frame, when the link itself has lost bytes. */
  reset(cause: GapCause): void;
}

/** Notes what is passed over, for the next good frame to carry. */
export class Damage {
  private cause: GapCause | undefined;
  private bytes = 0;

  add(cause: GapCause, bytes: number): void {
    this.cause ??= cause;
    this.bytes += bytes;
  }

  before(frame: Frame): Frame {
    const { cause: damage, bytes: strayBytes } = this;
    [this.cause, this.bytes] = [undefined, 0];
    return damage ? { ...frame, damage, strayBytes } : frame;
  }
}
