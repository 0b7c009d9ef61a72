import type { RadarPulse } from './pulse.js';

/** The year 2514. Anything later is damage. */
const LATEST_SECONDS = 2 ** 34;

/** A clock that is being corrected steps back by less. */
const CLOCK_SLACK_SECONDS = 0.05;

type Moment = Pick<RadarPulse, 'seconds' | 'nanoseconds'>;

export const secondsBetween = (early: Moment, late: Moment): number =>
  late.seconds - early.seconds + 1e-9 * ((late.nanoseconds || 0) - (early.nanoseconds || 0));

/** The time of each pulse from the first. Where the clock ticks in milliseconds, the intervals say what lies between its ticks. */
export class PulseTimes {
  private start: Moment | undefined;
  private expected = Number.NaN;
  private lastStamped = Number.NaN;
  hasGoneBack = false;

  get startTime(): number | undefined {
    return this.start && this.start.seconds + 1e-9 * (this.start.nanoseconds || 0);
  }

  /** NaN means "count on at the PRT". */
  of({ seconds, nanoseconds, intervalSeconds, gap }: RadarPulse): number {
    const isSet = seconds > 0 && seconds < LATEST_SECONDS;
    if (isSet) this.start ??= { seconds, nanoseconds };
    const stamped = isSet && this.start ? secondsBetween(this.start, { seconds, nanoseconds }) : Number.NaN;
    const isCoarse = (nanoseconds || 0) % 1e6 === 0 && Math.abs(stamped - this.expected) < 0.999e-3;
    const isCounted = !isSet || stamped === this.lastStamped || isCoarse;
    const time = isCounted ? (gap ? Number.NaN : this.expected) : stamped;
    this.hasGoneBack ||= stamped < this.lastStamped - CLOCK_SLACK_SECONDS;
    [this.expected, this.lastStamped] = [time + intervalSeconds, stamped];
    return time;
  }
}
