// What the Acconeer A121's frames mean, whether they come from a file or from the sensor.

import type { Gap, GapCause } from '../../core/events.js';
import type { SampleBytes } from '../../core/feed.js';
import type { Settings } from '../../profile/settings.js';

/** The vendor reads a positive frequency of I + jQ as moving away. */
export const A121_SETTINGS = { frequencyHz: 60.5e9, swapIq: true } as const satisfies Settings;

const TICK_WRAP = 2 ** 32;

export function subsweepRanges(
  subsweep: { start_point: number; num_points: number; step_length: number },
  baseStepMetres: number,
): number[] {
  return Array.from(
    { length: subsweep.num_points },
    (_, k) => (subsweep.start_point + k * subsweep.step_length) * baseStepMetres,
  );
}

export interface A121Timing {
  readonly sweeps: number;
  /** Whether sweeps are evenly spaced from one frame to the next. */
  readonly isContinuous: boolean;
  readonly prtSeconds?: number;
  readonly ticksPerSecond: number;
}

/** Places frames in time by their ticks, and finds the breaks between them. */
export class A121FrameClock {
  private lastTick: number | undefined;
  private ticks = 0;

  constructor(private readonly timing: A121Timing) {}

  /** `damage` is the cause of a break that is already known to come before this frame. */
  *frame(bytes: Uint8Array, tick: number, isDelayed: boolean, damage?: GapCause): Generator<SampleBytes | Gap> {
    const { sweeps, isContinuous, prtSeconds, ticksPerSecond } = this.timing;
    const isFirst = this.lastTick === undefined;
    const step = (((tick - (this.lastTick ?? tick)) % TICK_WRAP) + TICK_WRAP) % TICK_WRAP;
    this.lastTick = tick;
    this.ticks += step;
    const seconds = this.ticks / ticksPerSecond;

    if (!isContinuous) {
      const timeSeconds = new Float64Array(sweeps).fill(Number.NaN);
      timeSeconds[0] = seconds;
      if (damage) yield { kind: 'gap', cause: damage, resumeSeconds: seconds };
      yield { kind: 'bytes', bytes, stamps: { timeSeconds } };
      return;
    }
    // Ticks are coarser than the sweep clock, so they serve only to show that a frame is missing.
    const frameTicks = sweeps * (prtSeconds ?? Number.NaN) * ticksPerSecond;
    const isLate = step > 1.5 * frameTicks + 1;
    const cause = damage ?? (isLate ? 'counter' : isDelayed ? 'overrun' : undefined);
    if (cause && !isFirst) yield { kind: 'gap', cause, resumeSeconds: seconds };
    yield { kind: 'bytes', bytes };
  }
}
