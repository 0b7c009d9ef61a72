import type { StreamEvent } from '../core/events.js';
import { fullScale, type Iq, joinIq, sliceIq } from '../core/iq.js';
import { Levels } from '../core/levels.js';
import { MOST_PERIOD_SAMPLES_USED, repetitionPeriods } from '../pipeline/burst/period.js';
import type { Samples } from '../pipeline/decode.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { type Measurement, measureReceiver } from './receiver.js';

/** A stretch this long is kept at a break. A shorter one gives way to the next. */
const ENOUGH_SAMPLES = 2 ** 11;

function periodsOf(iq: Iq): number[] {
  const levels = new Levels();
  levels.add(iq);
  const [dcI, dcQ] = [levels.sumI, levels.sumQ].map((sum) => (sum / levels.valid) * fullScale(iq));
  const unit = Math.sqrt(levels.peakPower) * fullScale(iq);
  const amplitudes = new Float32Array(iq.length / 2).map(
    (_, k) => Math.hypot(iq[2 * k] - dcI, iq[2 * k + 1] - dcQ) / unit,
  );
  return repetitionPeriods(amplitudes.map((amplitude) => (Number.isFinite(amplitude) ? amplitude : 0)));
}

/** Keeps one unbroken stretch of a run's first channel, to be measured afterwards. */
export class StretchKeeper {
  private pieces: { iq: Iq; times: Float64Array | undefined }[] = [];
  private samples = 0;
  private settings: ResolvedSettings | undefined;
  private isFull = false;
  private periods: number[] | undefined;

  /** While `isWaiting`, as for a stimulus to begin, only the latest samples are kept. */
  constructor(public isWaiting = false) {}

  take(item: Samples | StreamEvent): void {
    if (this.isFull || item.kind === 'warning') return;
    if (item.kind === 'gap' || (this.settings && item.settings !== this.settings)) {
      this.isFull = this.samples >= ENOUGH_SAMPLES;
      if (this.isFull) return;
      [this.pieces, this.samples] = [[], 0];
    }
    if (item.kind === 'gap') return;
    this.settings = item.settings;
    this.pieces.push({ iq: item.channels[0].slice(), times: item.stamps?.timeSeconds });
    this.samples += item.count;
    while (this.isWaiting && this.pieces.length > 1 && this.samples > 0.75 * MOST_PERIOD_SAMPLES_USED)
      this.samples -= this.pieces.splice(0, 1)[0].iq.length / 2;
    this.isFull = !this.isWaiting && this.samples >= MOST_PERIOD_SAMPLES_USED;
  }

  /** The period of each pulse train, in samples, strongest first. */
  get periodsSamples(): number[] {
    this.periods ??= this.samples > 0 ? periodsOf(this.iq) : [];
    return this.periods;
  }

  measure(): Measurement {
    const { settings, pieces } = this;
    if (!settings || this.samples === 0) return { figures: {}, rateHz: Number.NaN };
    const times = pieces.flatMap((piece) => [...(piece.times ?? [])]);
    return measureReceiver(
      { settings, iq: this.iq, times: times.some(Number.isNaN) ? [] : times },
      () => this.periodsSamples,
    );
  }

  private get iq(): Iq {
    return sliceIq(joinIq(this.pieces.map(({ iq }) => iq)), 0, MOST_PERIOD_SAMPLES_USED);
  }
}
