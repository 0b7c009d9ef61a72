// A pulse's place and phase, to a fraction of a sample.
import { conjugated, powerAt } from '../../core/iq.js';
import { lowPass } from '../../core/low-pass.js';
import { Fir } from '../../kernels/fir.js';

/** The samples that interpolation needs on each side. */
export const INTERPOLATION_REACH = 7;
const STEPS_A_SAMPLE = 64;

/** The interpolator for each delay from −1 to 1 sample, made when it is first used. */
const interpolators: Float64Array[] = [];
function interpolatorFor(steps: number): Float64Array {
  interpolators[steps + STEPS_A_SAMPLE] ??= lowPass(0.5, INTERPOLATION_REACH, steps / STEPS_A_SAMPLE);
  return interpolators[steps + STEPS_A_SAMPLE];
}

export interface Peak {
  /** The nearest whole lag, and the rest. */
  readonly lag: number;
  readonly fraction: number;
  /** The pulse's amplitude and phase there. */
  readonly amplitude: number;
  readonly cos: number;
  readonly sin: number;
}

function valueAt(iq: Float32Array, sample: number, steps: number): [i: number, q: number] {
  const taps = interpolatorFor(steps);
  let [i, q] = [0, 0];
  for (let k = 0, at = 2 * (sample - INTERPOLATION_REACH); k < taps.length; k++, at += 2) {
    i += taps[k] * iq[at];
    q += taps[k] * iq[at + 1];
  }
  return [i, q];
}

export class FineTiming {
  readonly samples: number;
  private readonly matched: Fir;
  private readonly shifter = new Fir();

  /** `pulse` has a mean power of 1. */
  constructor(pulse: Float32Array) {
    this.samples = pulse.length / 2;
    this.matched = new Fir().setTaps(conjugated(pulse).map((value) => value / this.samples));
  }

  /** Where the pulse best fits `iq`, leaving the interpolator its reach at each end. Undefined if that is at an end. */
  peakIn(iq: Float32Array): Peak | undefined {
    const correlation = this.matched.lend(iq);
    const [first, last] = [INTERPOLATION_REACH, correlation.length / 2 - 1 - INTERPOLATION_REACH];
    let lag = first;
    for (let at = first; at <= last; at++) if (powerAt(correlation, at) > powerAt(correlation, lag)) lag = at;
    if (lag === first || lag === last) return undefined;

    const powerOf = (steps: number): number => powerAt(valueAt(correlation, lag, steps), 0);
    let steps = 0;
    for (let stride = STEPS_A_SAMPLE / 4; stride >= 1; stride /= 2)
      steps = [steps - stride, steps + stride].reduce(
        (best, other) => (powerOf(other) > powerOf(best) ? other : best),
        steps,
      );
    const [i, q] = valueAt(correlation, lag, steps);
    const amplitude = Math.hypot(i, q);
    return { lag, fraction: steps / STEPS_A_SAMPLE, amplitude, cos: i / amplitude, sin: q / amplitude };
  }

  /** Takes the samples `fraction` later, in place. Returns them less the interpolator's reach at each end. */
  shift(iq: Float32Array, fraction: number): Float32Array {
    const inner = iq.subarray(2 * INTERPOLATION_REACH, -2 * INTERPOLATION_REACH);
    if (fraction === 0) return inner;
    const taps = interpolatorFor(Math.round(fraction * STEPS_A_SAMPLE));
    this.shifter.setTaps(new Float32Array(2 * taps.length).map((_, k) => (k % 2 ? 0 : taps[k >> 1])));
    inner.set(this.shifter.lend(iq));
    return inner;
  }
}
