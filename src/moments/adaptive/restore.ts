// Gives back what the notch took of the rain, and of the noise.
import type { Workspace } from '../../kernels/workspace.js';
import type { Bench, PairMeans } from './bench.js';
import { fitEcho, fitStaggeredEcho, refilled } from './echo.js';
import type { NotchedGate } from './notched.js';

/** Restoring more than this would rest on too little. */
const MOST_GAIN = 10;
/** An echo that stands this many standard deviations out of the noise may be doubled; twice as many, tripled. */
const DOUBLING_DEVIATIONS = 2;

/** The filtered means of one kind of pairs, summed over the channels, with the noise that the filter passes taken off. */
function signalOf(bench: Bench, { terms, channels }: NotchedGate, kind: number, noise: number): PairMeans {
  const passed = bench.expectNoise(terms, kind);
  const sum = { power: -noise * passed.power, real: -noise * passed.real, imaginary: 0 };
  for (const means of channels) {
    sum.power += means[kind].power;
    sum.real += means[kind].real;
    sum.imaginary += means[kind].imaginary;
  }
  return sum;
}

/** The `signals` as they were before the filter. A stagger's long lag is missing where the fold cannot be told. */
function unfiltered(
  workspace: Workspace,
  bench: Bench,
  terms: number,
  signals: readonly PairMeans[],
  noise: number,
): readonly PairMeans[] {
  const { hits, intervalRatio } = workspace;
  const { power } = signals[0];
  if (!(power > 0)) return signals;
  const deviations = power / (noise * Math.sqrt(bench.expectNoise(terms, 0).power / hits));
  const remains = { terms, signals, mostAdded: power * Math.min(MOST_GAIN - 1, deviations / DOUBLING_DEVIATIONS) };
  const echo = intervalRatio === 1 ? fitEcho(bench, remains) : fitStaggeredEcho(bench, remains, intervalRatio);
  const wholes = signals.map((signal, kind) => {
    const passed = bench.expectEcho(terms, kind, echo.radians, echo.spread);
    return refilled(signal, echo, passed, bench.layout.pairs[kind].delay);
  });
  if (echo.isAmbiguous) wholes[2].real = Number.NaN;
  return wholes;
}

/** Writes a gate's lags as they would be with neither clutter nor filter. `noises` is each channel's, or 0 if unknown. */
export function restoreGate(workspace: Workspace, bench: Bench, notched: NotchedGate, noises: readonly number[]): void {
  const { gate, terms, channels, across } = notched;
  const noise = noises[0] + (noises[1] ?? 0);
  const signals = channels[0].map((_, kind) => signalOf(bench, notched, kind, noise));
  const wholes = unfiltered(workspace, bench, terms, signals, noise);
  const total = wholes[0].power;

  // One gain serves both channels and their product, so that ZDR, PHIDP and RHOHV are those of the filtered samples.
  const gain = total > 0 ? total / signals[0].power : 1;
  const noiseShare = bench.expectNoise(terms, 0).power;
  for (let channel = 0; channel < channels.length; channel++) {
    const lags = workspace.lags[channel];
    const signal = gain * (channels[channel][0].power - noises[channel] * noiseShare);
    const r0 = signal + noises[channel];
    const share = signal > 0 && signal < total ? signal / total : r0 / (total + noise);
    const write = (real: Float32Array, imaginary: Float32Array, whole: PairMeans): void => {
      // Each lag keeps its ratio to the power of its own pairs.
      const scale = (share * (total + noise)) / (whole.power + noise);
      real[gate] = scale * whole.real;
      imaginary[gate] = scale * whole.imaginary;
    };
    lags.r0[gate] = r0;
    write(lags.r1Real, lags.r1Imaginary, wholes[0]);
    write(lags.r2Real, lags.r2Imaginary, wholes[1]);
    if (workspace.intervalRatio !== 1) write(lags.longReal, lags.longImaginary, wholes[2]);
    else if (wholes[2]) write(lags.r3Real, lags.r3Imaginary, wholes[2]);
  }
  if (!across) return;
  workspace.across.real[gate] = gain * across[0];
  workspace.across.imaginary[gate] = gain * across[1];
}
