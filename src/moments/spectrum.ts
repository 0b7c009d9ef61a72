// Doppler spectra, for display. The moments do not use them.
import { range } from 'd3-array';
import FFT from 'fft.js';
import { fullScale } from '../core/iq.js';
import { staggerOf, unambiguousVelocity } from '../core/physics.js';
import type { Dwell } from '../core/signal.js';

/** Each hit's time in units of the Nyquist interval's own: 0, 1, 2, … or for a 2/3 stagger, 0, 2, 5, 7, … */
function slotsOf({ hits, radar: { prtSeconds, longPrtSeconds = prtSeconds } }: Dwell): number[] {
  const short = staggerOf(prtSeconds, longPrtSeconds);
  return range(hits).map((hit) => (short ? short * hit + Math.floor(hit / 2) : hit));
}

/**
 * Hann-windowed periodograms of the first channel, from minus the Nyquist velocity upwards. A steady tone peaks at its
 * power. The empty slots of a stagger give it weaker copies across the interval.
 */
export class DopplerSpectra {
  readonly points: number;
  private readonly slots: number[];
  private readonly window: number[];
  private readonly fft: FFT;
  private readonly input: Float64Array;
  private readonly output: Float64Array;

  constructor(
    private readonly dwell: Dwell,
    fewestPoints: number,
  ) {
    const { hits, channels } = dwell;
    this.slots = slotsOf(dwell);
    this.points = Math.max(fewestPoints, 2 ** Math.ceil(Math.log2(this.slots[hits - 1] + 1)));
    this.window = range(hits).map(
      (n) => (2 * Math.sin((Math.PI * (n + 0.5)) / hits) ** 2) / hits / fullScale(channels[0]),
    );
    this.fft = new FFT(this.points);
    [this.input, this.output] = [new Float64Array(2 * this.points), new Float64Array(2 * this.points)];
  }

  of(gate: number): Float32Array {
    const { input, output, points, slots, window } = this;
    const {
      gates,
      channels: [iq],
      radar,
    } = this.dwell;
    slots.forEach((slot, hit) => {
      input[2 * slot] = window[hit] * iq[2 * (hit * gates + gate)];
      input[2 * slot + 1] = window[hit] * iq[2 * (hit * gates + gate) + 1];
    });
    this.fft.transform(output, input);
    const powers = new Float32Array(points);
    for (let k = 0; k < points; k++) {
      const bin = ((radar.swapIq ? k : points - k) + points / 2) % points;
      powers[k] = output[2 * bin] ** 2 + output[2 * bin + 1] ** 2;
    }
    return powers;
  }
}

const MOST_VELOCITIES = 256;

/** Powers, with the gates of each velocity adjacent, from minus the Nyquist velocity upwards. */
export interface RangeDoppler {
  readonly columns: number;
  readonly rows: number;
  readonly nyquistMps: number;
  readonly powers: Float32Array;
}

/** A cell that stands for several gates or velocities has the strongest, so that thinning hides no target. */
export function rangeDopplerOf(dwell: Dwell, gatesPerCell: number, fewestRows: number): RangeDoppler {
  const spectra = new DopplerSpectra(dwell, fewestRows);
  const [columns, rows] = [Math.ceil(dwell.gates / gatesPerCell), Math.min(MOST_VELOCITIES, spectra.points)];
  const powers = new Float32Array(columns * rows);
  for (let gate = 0; gate < dwell.gates; gate++) {
    const spectrum = spectra.of(gate);
    for (let k = 0; k < spectrum.length; k++) {
      const cell = Math.floor((k * rows) / spectrum.length) * columns + Math.floor(gate / gatesPerCell);
      if (spectrum[k] > powers[cell]) powers[cell] = spectrum[k];
    }
  }
  return { columns, rows, powers, nyquistMps: unambiguousVelocity(dwell.radar) };
}
