import { longPrtOf } from '../../core/physics.js';
import type { Radar } from '../../core/signal.js';
import type { Beat } from './beat.js';
import type { Burst, Tracker } from './tracker.js';

/** Follows a stagger or dual PRF: it looks after the likelier interval, and then after the other. */
export class TwoRateTracker implements Tracker {
  readonly beat: Beat;
  readonly margin: number;
  readonly reach: number;
  /** Each interval in periods of the beat, the shorter first. */
  private readonly steps: number[];
  private isLong = false;
  /** The intervals in a row that were like the last; undefined before the first burst. */
  private run: number | undefined;

  /** `inner` was locked to bursts `beatSeconds` apart. */
  constructor(
    private readonly inner: Tracker,
    private readonly radar: Radar,
    beatSeconds: number,
  ) {
    this.steps = [radar.prtSeconds, Number(longPrtOf(radar))].map((seconds) => seconds / beatSeconds);
    [this.beat, this.margin] = [inner.beat, inner.margin];
    this.reach = inner.reach + Math.ceil(1.01 * (this.steps[1] - this.steps[0]) * inner.beat.period);
  }

  get amplitude(): number {
    return this.inner.amplitude;
  }

  /** Whether the longer interval is the likelier to come next. */
  get expectsLong(): boolean {
    const { blocks } = this.radar;
    const usualRun = blocks ? (this.isLong ? blocks.longHits : blocks.shortHits) : 1;
    return this.run === usualRun ? !this.isLong : this.isLong;
  }

  /** Between calls, the beat stands after the shorter interval. */
  next(): Burst | undefined {
    const { beat, steps, expectsLong, run } = this;
    const afterShort = beat.expected;
    const spread = (steps[1] - steps[0]) * beat.period;
    const look = (isLong: boolean): Burst | undefined => {
      beat.expected = afterShort + Number(isLong) * spread;
      return this.inner.next();
    };
    const likely = look(expectsLong);
    const coasted = beat.expected;
    const other = likely || run === undefined ? undefined : look(!expectsLong);
    const isLong = other ? !expectsLong : expectsLong;
    beat.expected = (other ? beat.expected : coasted) + (steps[0] - 1) * beat.period;
    this.run = run === undefined ? 0 : isLong === this.isLong ? run + 1 : 1;
    this.isLong = isLong;
    return likely ?? other;
  }
}
