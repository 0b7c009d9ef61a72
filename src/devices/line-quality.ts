import type { Session } from './driver.js';

/** Enough frames that one burst of noise is not taken for a bad line. */
const FRAMES_JUDGED = 12;

/** Tells when a serial line spoils most frames, as some adapters do at their highest rates. */
export class LineQuality {
  private bytes = 0;
  private goodFrames = 0;

  /** `frameBytes` is about what one frame takes on the line. */
  constructor(private readonly frameBytes: number) {}

  /** A session that counts the frames that go to it. */
  counting(session: Session): Pick<Session, 'emit' | 'count'> {
    return {
      count: (incident) => session.count(incident),
      emit: (item) => {
        if (item.kind === 'bytes') this.goodFrames++;
        session.emit(item);
      },
    };
  }

  /** Counts bytes that have been parsed, and gives a verdict after each dozen frames' worth. */
  isBadAfter(bytes: number): boolean {
    this.bytes += bytes;
    if (this.bytes < FRAMES_JUDGED * this.frameBytes) return false;
    const isBad = this.goodFrames < this.bytes / this.frameBytes / 2;
    this.bytes = this.goodFrames = 0;
    return isBad;
  }
}

export const fallingBack = (name: string, from: number, to: number): string =>
  `${name} loses bytes at a baud rate of ${from}, so it goes on at ${to}. Pass --baud ${to} to start there.`;
