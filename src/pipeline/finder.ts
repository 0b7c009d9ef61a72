import type { StreamEvent } from '../core/events.js';
import { IqSupply } from '../core/iq-supply.js';
import type { Pulses, Radar } from '../core/signal.js';
import { afterFrontEnd, frontEndOf } from '../profile/front-end.js';
import { radarOf } from '../profile/radar.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { cycleOf } from '../profile/timing.js';
import { inSenseOf, rangeRateOf, settingsForPulse, waveformOf } from '../profile/waveform.js';
import { BurstSync } from './burst/burst-sync.js';
import { type Learning, Seeker } from './burst/seeker.js';
import { convertingPulses } from './down/converted-pulses.js';
import { ConvertedStream } from './down/converted-stream.js';
import { checkingSense } from './leak-check.js';
import { LeakLearning } from './leak-learning.js';
import { PulseCutter, type PulseFinder } from './pulse-cutter.js';
import { type SampleClock, samplesPerSecond } from './sample-clock.js';
import type { Emit } from './stage.js';

export interface FinderContext {
  /** Names the input in errors. */
  readonly source: string;
  readonly clock: SampleClock;
  readonly emit: Emit<Pulses | StreamEvent>;
  /** Whether the pulses' samples need only last until `emit` returns. */
  readonly reusesMemory: boolean;
  /** Warns, once for each message. */
  tell(message: string): void;
}

function learningOf(
  settings: ResolvedSettings,
  { noiseGainDb, noiseCorrelation }: Radar,
  source: string,
): Learning | undefined {
  if (waveformOf(settings) !== 'burst') return undefined;
  return {
    samples: Math.round((settings.pulseWidthSeconds ?? 0) * (rangeRateOf(settings) ?? 0)) || undefined,
    radarWith: (pulse) =>
      Object.assign(radarOf({ ...settings, ...settingsForPulse(inSenseOf(settings, pulse)) }, source), {
        noiseGainDb,
        noiseCorrelation,
      }),
  };
}

/** Puts together what the settings ask for between the samples and the pulses, and sets the clock to its rate. */
export function finderOf(
  stored: ResolvedSettings,
  radar: Radar,
  { source, clock, emit, tell, reusesMemory }: FinderContext,
): PulseFinder {
  const frontEnd = frontEndOf(stored, source);
  const settings = afterFrontEnd(stored, source);
  const learning = learningOf(settings, radar, source);
  const converting = (finder: PulseFinder): PulseFinder =>
    frontEnd?.isStream ? new ConvertedStream(frontEnd, stored.format, finder, new IqSupply(reusesMemory)) : finder;
  const cut = frontEnd?.isStream ? settings : stored;
  clock.retune(cut);

  if (settings.sync === 'burst') {
    const rate = samplesPerSecond(settings);
    return converting(
      new BurstSync(new Seeker(radar, rate, learning, tell), cut.format, rate, clock, emit, new IqSupply(reusesMemory)),
    );
  }
  const learner = learning && new LeakLearning(learning, emit);
  const onward: Emit<Pulses | StreamEvent> = learner ? (input) => learner.take(input) : checkingSense(emit, tell);
  const cycle = cycleOf({ prtSeconds: radar.prtSeconds, ...settings });
  const cutter =
    frontEnd && !frontEnd.isStream
      ? new PulseCutter(
          { ...radar, rangeMetres: new Float64Array(stored.gates ?? 1) },
          cut.format,
          cycle,
          clock,
          convertingPulses(frontEnd, stored, radar, onward),
        )
      : new PulseCutter(radar, cut.format, cycle, clock, onward);
  return converting({
    push: (samples) => cutter.push(samples),
    gap: (gap) => cutter.gap(gap),
    end() {
      cutter.end();
      learner?.release();
    },
  });
}
