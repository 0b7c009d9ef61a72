// Finds and follows a long pulse by its compressed burst, which may be under the noise before compression.
import { median } from 'd3-array';
import { energyOf, powerAt } from '../../core/iq.js';
import { Correlation } from '../../kernels/correlation.js';
import { findPulseTrain, type PulseTrain } from './acquire.js';
import { Beat } from './beat.js';
import { Envelope } from './envelope.js';
import { FineTiming, INTERPOLATION_REACH } from './fine-timing.js';
import { SampleWindow } from './sample-window.js';
import { type Burst, isUsualHeight, type Tracker } from './tracker.js';

const PROBES = 4093;

export class PeakTracker implements Tracker {
  readonly beat: Beat;
  amplitude: number;
  readonly margin: number;
  readonly reach: number;
  /** The share of the burst's energy, less the noise, that has the pulse's shape. */
  readonly likeness: number;

  constructor(
    private readonly envelope: Envelope,
    private readonly timing: FineTiming,
    train: PulseTrain,
    noisePower: number,
  ) {
    const toPeak = (train.width - 1) / 2;
    this.beat = new Beat(train.firstEdge + toPeak, train.period, train.edges.length);
    this.amplitude = train.amplitude;
    this.margin = INTERPOLATION_REACH + 2 + Math.ceil(train.width / 4);
    this.reach = this.margin + timing.samples;
    const power =
      median(
        train.edges,
        (edge) => energyOf(envelope.samples(Math.round(edge + toPeak), timing.samples)) / timing.samples,
      ) ?? 0;
    // The noise's own energy scatters by 1/√samples, which must not pass for a misfit.
    const excess = power - noisePower * (1 + 2 / Math.sqrt(timing.samples));
    this.likeness = excess > 0 ? train.amplitude ** 2 / excess : 1;
  }

  next(): Burst | undefined {
    const { beat, margin, timing } = this;
    const first = Math.round(beat.expected) - margin;
    const peak = timing.peakIn(this.envelope.samples(first, timing.samples + 2 * margin));
    if (!peak || !isUsualHeight(peak.amplitude / this.amplitude)) {
      beat.coast();
      return undefined;
    }
    const start = first + peak.lag;
    this.amplitude += (peak.amplitude - this.amplitude) / beat.follow(start + peak.fraction);
    return { ...peak, start };
  }
}

export class CompressedSearch {
  readonly timing: FineTiming;
  private readonly correlation: Correlation;

  constructor(pulse: Float32Array) {
    this.timing = new FineTiming(pulse);
    this.correlation = new Correlation(pulse.map((value) => value / (pulse.length / 2)));
  }

  /** The envelope must reach a period beyond the `periods` that are searched. */
  find(
    envelope: Envelope,
    first: number,
    periods: number,
    period: number,
    medianPower: number,
  ): PeakTracker | undefined {
    const compressed = this.correlation.of(
      envelope.samples(first, Math.ceil((periods + 1) * period) + this.timing.samples),
    );
    const window = new SampleWindow();
    window.restartAt(first);
    window.append([compressed]);
    const probes = Array.from({ length: PROBES }, (_, k) =>
      powerAt(compressed, Math.floor(((k * 0.6180339887) % 1) * periods * period)),
    );
    const train = findPulseTrain(new Envelope(window, { i: 0, q: 0 }), first, periods, period, median(probes) ?? 0);
    // The median of noise's power is ln 2 of its mean.
    return train && new PeakTracker(envelope, this.timing, train, medianPower / Math.LN2);
  }
}
