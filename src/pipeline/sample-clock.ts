import { mean } from 'd3-array';
import type { Gap } from '../core/events.js';
import { prtOf } from '../profile/radar.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { cycleOf } from '../profile/timing.js';

/** How fast samples come, on average; NaN where the settings do not tell. */
export function samplesPerSecond(settings: ResolvedSettings): number {
  const prt = prtOf(settings);
  if (settings.sync === 'none' && prt && settings.gates)
    return settings.gates / (mean(cycleOf({ ...settings, prtSeconds: prt })) ?? prt);
  return settings.sampleRateHz ?? Number.NaN;
}

/** Tells the time by counting samples, the lost ones too, from the last moment that a source named. */
export class SampleClock {
  /** The index of the next sample. */
  position = 0;
  private anchorPosition = 0;
  private anchorSeconds = 0;
  private rate = 1;

  get seconds(): number {
    return this.secondsAt(this.position);
  }

  secondsAt(position: number): number {
    return this.anchorSeconds + (position - this.anchorPosition) / this.rate;
  }

  anchor(seconds: number, position = this.position): void {
    this.anchorSeconds = seconds;
    this.anchorPosition = position;
  }

  retune(settings: ResolvedSettings): void {
    this.anchor(this.seconds);
    this.rate = samplesPerSecond(settings);
  }

  skip({ lostSamples = 0, resumeSeconds }: Gap): void {
    this.position += lostSamples;
    if (resumeSeconds !== undefined) this.anchor(resumeSeconds);
  }
}
