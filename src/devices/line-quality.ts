import { warning } from '../core/events.js';
import type { Session } from './driver.js';
import type { SerialLink } from './transports/transport.js';

/** Enough frames that one burst of noise is not taken for a bad line. */
const FRAMES_JUDGED = 12;
/** Where none has come whole, the verdict must be in before the silence counts as a lost device. */
const FRAMES_JUDGED_AT_FIRST = 2.5;

/** Tells when a serial line spoils most frames, as some adapters do at their highest rates. */
export class LineQuality {
  private bytes = 0;
  private goodFrames = 0;
  private hasWorked = false;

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

  /** Counts bytes that have been parsed, and gives a verdict every few frames' worth. */
  isBadAfter(bytes: number): boolean {
    this.bytes += bytes;
    const frames = this.goodFrames === 0 && !this.hasWorked ? FRAMES_JUDGED_AT_FIRST : FRAMES_JUDGED;
    if (this.bytes < frames * this.frameBytes) return false;
    const isBad = this.goodFrames < this.bytes / this.frameBytes / 2;
    this.hasWorked = !isBad;
    this.bytes = this.goodFrames = 0;
    return isBad;
  }
}

export function reportFallBack(session: Session, from: number, to: number): void {
  const { text: name } = session.address;
  session.emit(
    warning(`${name} loses bytes at a baud rate of ${from}, so it goes on at ${to}. Pass --baud ${to} to start there.`),
  );
  session.record({ baudRate: to });
  session.excuseSilence();
}

export const takesBaudRate = (link: SerialLink, rate: number): Promise<boolean> =>
  link.setBaudRate(rate).then(
    () => true,
    () => false,
  );

/**
 * The first of `rates` that the adapter takes, or else `firstRate`, at which the link is left. A module cannot be
 * called back from a rate that the adapter refuses, so the adapter is tried before the module is told.
 */
export async function firstRateTaken(link: SerialLink, rates: readonly number[], firstRate: number): Promise<number> {
  let found = firstRate;
  for (const rate of rates) {
    if (!(await takesBaudRate(link, rate))) continue;
    found = rate;
    break;
  }
  await link.setBaudRate(firstRate);
  return found;
}

export function reportRate(session: Session, asked: number, taken: number): void {
  session.record({ baudRate: taken });
  if (taken !== asked)
    session.emit(
      warning(`The adapter of ${session.address.text} refuses a baud rate of ${asked}, so ${taken} is used.`),
    );
}

export const LOWER_THE_RATE = 'If the line loses bytes, a lower --baud may help.';
