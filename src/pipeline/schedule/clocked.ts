// For a source that stamps times and no intervals: finds two PRTs in the times, and which follows each pulse.
import { type StreamEvent, warning } from '../../core/events.js';
import { sliceIq } from '../../core/iq.js';
import { isLongInterval, longPrtOf } from '../../core/physics.js';
import { formatQuantity } from '../../core/quantity.js';
import type { Pulses, Radar } from '../../core/signal.js';
import { sliceStamps } from '../../core/stamps.js';
import { intervalsOf } from '../../profile/timing.js';
import type { Emit } from '../stage.js';
import { isSamePrt, type Schedule, Scheduler, type Timed } from './scheduler.js';

const MOST_MISMATCH = 0.05;
/** After so many pulses with no second PRT in them, the clock is taken to be merely coarse. */
const MOST_TRIES = 1024;

type Single = Timed & { readonly pulses: Pulses };

/** A copy, since the source may reuse its memory. */
function pulseAt(pulses: Pulses, pulse: number): Pulses {
  const { radar, channels, stamps, clipped } = pulses;
  const [first, end] = [pulse, pulse + 1].map((place) => place * radar.rangeMetres.length);
  return {
    ...pulses,
    count: 1,
    channels: channels.map((iq) => sliceIq(iq, first, end).slice()),
    clipped: clipped?.subarray(first, end),
    stamps: sliceStamps(stamps, pulse, pulse + 1),
  };
}

export class ClockedSchedule {
  private state: 'watching' | 'trying' | 'adopted' | 'off';
  private readonly scheduler = new Scheduler<Single>((single, schedule) => this.pass(single, schedule));
  private readonly radars = new WeakMap<Schedule, Radar | undefined>();
  private held: Pulses | undefined;
  private lastIntervals = [Number.NaN, Number.NaN];
  private lastSeconds = Number.NaN;
  private tries = 0;
  private doubt: string | undefined;

  constructor(
    private readonly radar: Radar,
    private readonly emit: Emit<Pulses | StreamEvent>,
  ) {
    this.state =
      radar.pulsesPerFrame || radar.polarisation === 'alternating' ? 'off' : longPrtOf(radar) ? 'trying' : 'watching';
  }

  take(pulses: Pulses): void {
    if (this.state === 'watching' && !this.isSteady(pulses.stamps.timeSeconds)) this.state = 'trying';
    if (this.state === 'watching' || this.state === 'off') {
      this.emit(pulses);
      return;
    }
    for (let pulse = 0; pulse < pulses.count; pulse++) {
      this.release(pulses.stamps.timeSeconds[pulse] - (this.held?.stamps.timeSeconds[0] ?? 0));
      this.held = pulseAt(pulses, pulse);
    }
    if (this.state !== 'trying' || this.tries < MOST_TRIES) return;
    this.flush();
    this.state = 'off';
  }

  /** Warns that the times and the PRT disagree, unless a second PRT turns out to explain it. */
  doubtPrt(message: string): void {
    if (this.state === 'trying') this.doubt = message;
    else if (this.state !== 'adopted') this.emit(warning(message));
  }

  flush(): void {
    // In every schedule, the interval before last is the best guess at the next.
    this.release(this.lastIntervals[0]);
    this.scheduler.flush();
    this.lastSeconds = Number.NaN;
    if (this.doubt && this.state !== 'adopted') this.emit(warning(this.doubt));
    this.doubt = undefined;
  }

  private isSteady(times: Float64Array): boolean {
    return times.every((seconds) => {
      const share = (seconds - this.lastSeconds) / this.radar.prtSeconds;
      this.lastSeconds = seconds;
      return !(Math.abs(share - 1) > MOST_MISMATCH);
    });
  }

  private release(intervalSeconds: number): void {
    if (!this.held) return;
    this.lastIntervals = [this.lastIntervals[1], intervalSeconds];
    this.scheduler.push({ pulses: this.held, intervalSeconds, gates: 1 });
    this.held = undefined;
  }

  private pass({ pulses, intervalSeconds }: Single, schedule: Schedule): void {
    if (!this.radars.has(schedule)) this.radars.set(schedule, this.radarFor(schedule));
    const radar = this.radars.get(schedule);
    if (radar) {
      this.state = 'adopted';
      const interval = isLongInterval(radar, intervalSeconds) ? Number(longPrtOf(radar)) : radar.prtSeconds;
      this.emit({ ...pulses, radar, stamps: { ...pulses.stamps, intervalSeconds: Float64Array.of(interval) } });
    } else if (this.state === 'adopted' && !isSamePrt(intervalSeconds, this.radar.prtSeconds)) {
      this.emit({ kind: 'gap', cause: 'skipped', lostPulses: 1 });
    } else {
      this.tries++;
      this.emit(pulses);
    }
  }

  /** Undefined unless the schedule has two PRTs, and the one in the settings is among them. */
  private radarFor(schedule: Schedule): Radar | undefined {
    const { radar } = this;
    const { prtSeconds, secondPrtSeconds, prtMode, refusal } = schedule;
    if (
      refusal ||
      !secondPrtSeconds ||
      ![prtSeconds, secondPrtSeconds].some((seconds) => isSamePrt(seconds, radar.prtSeconds))
    )
      return undefined;
    if (isSamePrt(secondPrtSeconds, longPrtOf(radar)) && prtMode === radar.blocks?.mode) return radar;
    const hits = radar.hits + (radar.hits % 2);
    const both = [prtSeconds, secondPrtSeconds].map((seconds) => formatQuantity(seconds, 's', 4)).join(' and ');
    if (this.state !== 'adopted')
      this.emit(
        warning(`The pulses' times show ${prtMode ?? 'staggered'} PRTs of ${both}, and they are processed so.`),
      );
    return { ...radar, hits, longPrtSeconds: undefined, blocks: undefined, ...intervalsOf({ ...schedule, hits }) };
  }
}
