import type { GapCause } from '../core/events.js';
import { fullScale, type Iq, joinIq, sliceIq } from '../core/iq.js';
import { Levels } from '../core/levels.js';
import { decibels } from '../core/physics.js';
import { MOST_PERIOD_SAMPLES_USED, repetitionPeriods } from '../pipeline/burst/period.js';
import { decodeSamples } from '../pipeline/decode.js';
import { Tally } from '../pipeline/tally.js';
import type { ByteSource } from './byte-source.js';

/** What can be said of a recording without knowing its radar. */
export interface Survey {
  /** In each channel. */
  readonly samples: number;
  readonly meanPowerDb: number;
  readonly peakPowerDb: number;
  readonly dcOffsetDb: number;
  readonly clippedSamples: number;
  readonly invalidSamples: number;
  readonly gaps: Partial<Record<GapCause, number>>;
  readonly lostSamples: number;
  /** The period of each pulse train in the first unbroken samples, strongest first. */
  readonly periodsSamples: readonly number[];
}

function periodsOf(pieces: readonly Iq[]): number[] {
  if (pieces.length === 0) return [];
  const iq = sliceIq(joinIq(pieces), 0, MOST_PERIOD_SAMPLES_USED);
  const levels = new Levels();
  levels.add(iq);
  const [dcI, dcQ] = [levels.sumI, levels.sumQ].map((sum) => (sum / levels.valid) * fullScale(iq));
  const unit = Math.sqrt(levels.peakPower) * fullScale(iq);
  const amplitudes = new Float32Array(iq.length / 2).map(
    (_, k) => Math.hypot(iq[2 * k] - dcI, iq[2 * k + 1] - dcQ) / unit,
  );
  return repetitionPeriods(amplitudes.map((amplitude) => (Number.isFinite(amplitude) ? amplitude : 0)));
}

export async function survey(
  source: ByteSource,
  onWarning: (message: string) => void,
  onProgress: (samples: number) => void,
): Promise<Survey> {
  const tally = new Tally();
  const levels = new Levels();
  let samples = 0;
  let lostSamples = 0;
  const opening: Iq[] = [];
  await source
    .observe()
    .pipe(decodeSamples())
    .forEach((item) => {
      if (item.kind === 'warning') onWarning(item.message);
      else if (item.kind === 'gap') {
        tally.countPulses(item);
        lostSamples += item.lostSamples ?? 0;
      } else {
        tally.countSamples(item);
        for (const iq of item.channels) levels.add(iq);
        if (samples < MOST_PERIOD_SAMPLES_USED && tally.gapCount === 0) opening.push(item.channels[0]);
        samples += item.count;
        onProgress(samples);
      }
    });
  const { valid, sumI, sumQ, sumPower, peakPower } = levels;
  return {
    samples,
    meanPowerDb: decibels(sumPower / valid),
    peakPowerDb: decibels(peakPower),
    dcOffsetDb: decibels((sumI ** 2 + sumQ ** 2) / valid ** 2),
    clippedSamples: tally.clippedSamples,
    invalidSamples: tally.samples - valid,
    gaps: tally.gaps,
    periodsSamples: periodsOf(opening),
    lostSamples,
  };
}
