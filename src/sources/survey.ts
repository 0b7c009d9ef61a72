import type { GapCause } from '../core/events.js';
import { Levels } from '../core/levels.js';
import { decibels } from '../core/physics.js';
import type { Figures } from '../measurements/figures.js';
import { StretchKeeper } from '../measurements/stretch.js';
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
  readonly figures: Figures;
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
  const stretch = new StretchKeeper();
  await source
    .observe()
    .pipe(decodeSamples())
    .forEach((item) => {
      stretch.take(item);
      if (item.kind === 'warning') onWarning(item.message);
      else if (item.kind === 'gap') {
        tally.countPulses(item);
        lostSamples += item.lostSamples ?? 0;
      } else {
        tally.countSamples(item);
        for (const iq of item.channels) levels.add(iq);
        samples += item.count;
        onProgress(samples);
      }
    });
  const { valid, sumI, sumQ, sumPower, peakPower } = levels;
  const { figures } = stretch.measure();
  return {
    figures,
    samples,
    meanPowerDb: decibels(sumPower / valid),
    peakPowerDb: decibels(peakPower),
    dcOffsetDb: figures.dcOffsetDb ?? decibels((sumI ** 2 + sumQ ** 2) / valid ** 2),
    clippedSamples: tally.clippedSamples,
    invalidSamples: tally.samples - valid,
    gaps: tally.gaps,
    periodsSamples: figures.toneDb === undefined ? stretch.periodsSamples : [],
    lostSamples,
  };
}
