// The experiment of Hattori et al.: one gate of rain, interference on fixed hits, many trials at each SIR.
import { range } from 'd3-array';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { amplitudeRatio, fold, nyquistVelocity, powerRatio, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import type { Dwell } from '../core/signal.js';
import { DETECTOR_NAMES, type DetectorOptions, detectorNamed } from '../interference/catalogue.js';
import type { Detector } from '../interference/detector.js';
import { Processor } from '../pipeline/processor.js';
import { settingsSchema } from '../profile/settings.js';
import { fadingEcho } from './echo.js';
import { addPhasor, Random } from './random.js';

const { shape: setting } = settingsSchema;
const ratioDb = z.number().min(-120).max(120);

/** The defaults are the paper's conditions. It names no frequency, PRT or interferer phase. */
export const conditionsSchema = z.strictObject({
  frequencyHz: setting.frequencyHz.unwrap().default(5.3e9),
  prtSeconds: setting.prtSeconds.unwrap().default(1e-3),
  hits: setting.hits.unwrap().default(32),
  velocityMps: z.number().default(4),
  widthMps: z.number().positive().default(4),
  snrDb: ratioDb.default(10),
  sirsDb: z
    .array(ratioDb)
    .min(1)
    .max(1000)
    .default([...range(-100, -30, 10), ...range(-30, 30, 2.5), ...range(30, 101, 10)]),
  /** Counted from 0. */
  spoiledHits: z.array(z.int().min(0)).default([7, 8, 9, 10, 19, 20, 21, 22]),
  phase: z.enum(['random', 'steady']).default('random'),
  /** Above this SIR the spoiled hits count as clean. */
  cleanAboveDb: z.number().default(20),
  histogramSirDb: ratioDb.default(-20),
  trials: z.int().min(1).max(10_000_000).default(1000),
  seed: z.int32().default(1),
  detectors: z
    .array(z.enum(DETECTOR_NAMES))
    .min(1)
    .default([...DETECTOR_NAMES]),
});

export type Conditions = z.output<typeof conditionsSchema>;

export const HISTOGRAM_BINS = 56;

/** How one detector did at one SIR. Shares are of all hits. */
export interface Score {
  readonly detector: string;
  readonly sirDb: number;
  readonly correct: number;
  readonly falselyFlagged: number;
  readonly missed: number;
  /** Aliased into the Nyquist interval. A missing velocity counts as a whole Nyquist velocity. */
  readonly rmsErrorMps: number;
  /** The share of trials in each of `HISTOGRAM_BINS` bins across the Nyquist interval. */
  readonly histogram: readonly number[];
}

export const ORACLE = 'oracle';

/** Knows which hits are spoiled, and leaves out every pair that touches one. No real detector can do much better. */
function oracle(spoiled: Uint8Array, isAudible: boolean): Detector {
  return {
    name: ORACLE,
    weighted: true,
    clean({ stride, flags, weights }) {
      spoiled.forEach((isSpoiled, hit) => {
        if (isSpoiled && isAudible) [flags[hit * stride], weights[hit * stride]] = [1, 0];
      });
    },
  };
}

class Scorer {
  private trials = 0;
  private falseFlags = 0;
  private misses = 0;
  private squaredError = 0;
  private readonly counts = new Float64Array(HISTOGRAM_BINS);

  constructor(
    private readonly detector: Detector,
    private readonly sirDb: number,
    private readonly conditions: Conditions,
  ) {}

  add(processor: Processor, dwell: Dwell, spoiled: Uint8Array): void {
    const { ray, cleaned } = processor.process(dwell, this.detector, {}, true);
    const isAudible = this.sirDb <= this.conditions.cleanAboveDb;
    cleaned?.flags.forEach((flag, hit) => {
      const isSpoiled = isAudible && spoiled[hit] === 1;
      if (flag && !isSpoiled) this.falseFlags++;
      if (!flag && isSpoiled) this.misses++;
    });
    const [velocity] = ray.velocityMps;
    const error = fold(velocity - this.conditions.velocityMps, ray.nyquistMps);
    this.squaredError += (Number.isNaN(error) ? ray.nyquistMps : error) ** 2;
    this.counts[Math.min(HISTOGRAM_BINS - 1, Math.floor((HISTOGRAM_BINS * (1 + velocity / ray.nyquistMps)) / 2))]++;
    this.trials++;
  }

  score(): Score {
    const allHits = this.trials * this.conditions.hits;
    return {
      detector: this.detector.name,
      sirDb: this.sirDb,
      correct: 1 - (this.falseFlags + this.misses) / allHits,
      falselyFlagged: this.falseFlags / allHits,
      missed: this.misses / allHits,
      rmsErrorMps: Math.sqrt(this.squaredError / this.trials),
      histogram: Array.from(this.counts, (count) => count / this.trials),
    };
  }
}

/** Every SIR sees the same echoes, so that differences between SIRs and between detectors are not sampling noise. */
export function scoreAt(sirDb: number, conditions: Conditions, options: DetectorOptions = {}): Score[] {
  const { frequencyHz, prtSeconds, hits, spoiledHits } = conditions;
  if (spoiledHits.some((hit) => hit >= hits))
    throw new InputError(`With ${hits} hits, --spoiled must lie within 0 to ${hits - 1}.`);
  const random = new Random(conditions.seed);
  const spoiled = Uint8Array.from({ length: hits }, (_, hit) => Number(spoiledHits.includes(hit)));
  const timeSeconds = Float64Array.from({ length: hits }, (_, hit) => hit * prtSeconds);
  const radar = { frequencyHz, prtSeconds, hits, rangeMetres: new Float64Array(1), swapIq: false };
  const detectors = [
    ...conditions.detectors.map((name) => detectorNamed(name, options)),
    oracle(spoiled, sirDb <= conditions.cleanAboveDb),
  ];
  const processor = new Processor();
  const scorers = detectors.map((detector) => new Scorer(detector, sirDb, conditions));

  for (let index = 0; index < conditions.trials; index++) {
    const iq = new Float32Array(2 * hits);
    const echo = fadingEcho({ ...conditions, power: 1 }, SPEED_OF_LIGHT_MPS / frequencyHz, random);
    // A steady interferer has one Doppler shift for the dwell, which may be any.
    const [start, step] = [random.phase(), random.phase()];
    for (let hit = 0; hit < hits; hit++) {
      echo.addTo(iq, 2 * hit, timeSeconds[hit]);
      random.addNoise(iq, 2 * hit, powerRatio(-conditions.snrDb));
      if (spoiled[hit])
        addPhasor(
          iq,
          2 * hit,
          amplitudeRatio(-sirDb),
          conditions.phase === 'steady' ? start + step * hit : random.phase(),
        );
    }
    const dwell = {
      index,
      firstPulse: 0,
      radar,
      hits,
      gates: 1,
      channels: [iq],
      stamps: { timeSeconds },
      gapsBefore: [],
    };
    for (const scorer of scorers) scorer.add(processor, dwell, spoiled);
  }
  return scorers.map((scorer) => scorer.score());
}

export function histogramVelocities({ frequencyHz, prtSeconds }: Conditions): number[] {
  const nyquist = nyquistVelocity(frequencyHz, prtSeconds);
  return range(HISTOGRAM_BINS).map((bin) => nyquist * ((2 * bin + 1) / HISTOGRAM_BINS - 1));
}
