import { LIMITS } from '../../core/limits.js';
import { longPrtOf } from '../../core/physics.js';
import type { Radar } from '../../core/signal.js';
import { findPulseTrain, type PulseTrain } from './acquire.js';
import { CompressedSearch } from './compressed.js';
import type { Envelope } from './envelope.js';
import type { FineTiming } from './fine-timing.js';
import { learnPulse } from './learn.js';
import { EdgeTracker, type Tracker } from './tracker.js';
import { TwoRateTracker } from './two-rates.js';

/** With less of a burst's energy in the pulse's shape, the echoes would not compress either. */
const LEAST_LIKENESS = 0.3;
/** Sampling between the gates can cost a half. */
const GOOD_LIKENESS = 0.45;
const REMEDY = 'Check --pulse-width, and --bandwidth with its sign, and --if; or pass --waveform burst.';

/** For a pulse that must be learnt from the burst. */
export interface Learning {
  /** Its length, where the user has given it. */
  readonly samples?: number;
  radarWith(pulse: Float32Array): Radar;
}

/** Finds the burst in the way that suits the waveform. */
export class Seeker {
  private compressed: CompressedSearch | undefined;
  /** The beat that is searched for: a stagger's two intervals together, or else the shorter. */
  private readonly beatSeconds: number;
  readonly period: number;

  constructor(
    public radar: Radar,
    sampleRateHz: number,
    private readonly learning: Learning | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.beatSeconds = radar.prtSeconds + (radar.longPrtSeconds ?? 0);
    this.period = this.beatSeconds * sampleRateHz;
  }

  get timing(): FineTiming | undefined {
    return this.compressed?.timing;
  }

  seek(envelope: Envelope, first: number, periods: number, medianPower: number): Tracker | undefined {
    const tracker = this.seekBeat(envelope, first, periods, medianPower);
    return tracker && longPrtOf(this.radar) ? new TwoRateTracker(tracker, this.radar, this.beatSeconds) : tracker;
  }

  private seekBeat(envelope: Envelope, first: number, periods: number, medianPower: number): Tracker | undefined {
    const stretch = [envelope, first, periods, this.period, medianPower] as const;
    if (!this.radar.compression) {
      const train = findPulseTrain(...stretch);
      if (!train || !this.learning) return train && new EdgeTracker(envelope, train);
      this.learn(envelope, train, this.learning);
    }
    if (!this.radar.compression) return undefined;
    this.compressed ??= new CompressedSearch(this.radar.compression.pulse);
    const tracker = this.compressed.find(...stretch);
    // A pulse of another shape is spread by compression, and may leave no peak at all.
    if (tracker ? tracker.likeness >= GOOD_LIKENESS : !findPulseTrain(...stretch)) return tracker;
    const isRefused = !tracker || tracker.likeness < LEAST_LIKENESS;
    this.warn(`The burst ${isRefused ? 'does not match' : 'is only roughly like'} the waveform. ${REMEDY}`);
    return isRefused ? undefined : tracker;
  }

  /** The train may have been found on a late chip of a code, so the rows begin well before its edges. */
  private learn(envelope: Envelope, { edges, width }: PulseTrain, learning: Learning): void {
    const before = Math.ceil(Math.min(this.period / 5, 16 * width));
    const length = before + Math.ceil(Math.min(0.7 * this.period, 2 * LIMITS.pulseSamples));
    const pulse = learnPulse(
      edges.map((edge) => envelope.samples(Math.round(edge) - before, length)),
      learning.samples,
    );
    if (pulse) this.radar = learning.radarWith(pulse);
  }
}
