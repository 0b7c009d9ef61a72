import type { GapCause } from '../core/events.js';
import { fullScale, type Iq } from '../core/iq.js';
import { decibels } from '../core/physics.js';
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
}

class Levels {
  valid = 0;
  sumI = 0;
  sumQ = 0;
  sumPower = 0;
  peakPower = 0;

  add(iq: Iq): void {
    const scale = 1 / fullScale(iq);
    for (let k = 0; k < iq.length; k += 2) {
      const i = iq[k] * scale;
      const q = iq[k + 1] * scale;
      const power = i * i + q * q;
      if (!Number.isFinite(power)) continue;
      this.valid++;
      this.sumI += i;
      this.sumQ += q;
      this.sumPower += power;
      if (power > this.peakPower) this.peakPower = power;
    }
  }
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
    lostSamples,
  };
}
