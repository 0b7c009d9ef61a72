import { fold } from '../core/physics.js';
import type { Curve } from '../measurements/curve.js';
import type { Measurement } from '../measurements/receiver.js';
import { forDisplay } from '../measurements/spectrum.js';
import { lineChart } from '../plots/line-chart.js';
import { rangeTimeFigure } from '../plots/range-time.js';
import { SWEEP_NAMES, type Sweep } from './sweep.js';
import type { Trial } from './trial.js';

/** The whole run, and the last dwell's velocities beside those expected. */
export function trialFigures({ history, tally, fieldJudges }: Trial): string[] {
  const ray = tally?.lastRay;
  if (!ray) return [];
  const judges = fieldJudges.filter(
    ({ expectation }) => expectation.check === 'velocity' && expectation.equals !== undefined,
  );
  const x = Array.from(ray.velocityMps, (_, gate) => gate);
  const expected = x.map((gate) =>
    fold(
      judges.map((judge) => judge.expectedAt(ray, gate)).find((value) => value !== undefined) ?? Number.NaN,
      ray.nyquistMps,
    ),
  );
  const series = [
    { name: 'measured', x, y: [...ray.velocityMps], style: 'dots' as const, colour: '#0072b2' },
    { name: 'expected', x, y: expected, colour: '#d55e00' },
  ];
  const profile = lineChart({ title: 'Velocity in the last dwell', xTitle: 'Gate', yTitle: 'Velocity (m/s)', series });
  return [rangeTimeFigure('The whole run', [{ history }]), ...(judges.length > 0 ? [profile] : [])];
}

/** The mean velocity over the span of the case's first velocity check, at each point of the sweep. */
export function sweepFigures({ of, values }: Sweep, trials: readonly Trial[]): string[] {
  const comparisons = trials.map(
    ({ fieldJudges }) =>
      fieldJudges.find(({ expectation }) => expectation.check === 'velocity' && expectation.equals !== undefined)
        ?.comparison,
  );
  if (comparisons.every((comparison) => !comparison)) return [];
  const truths = comparisons.map((comparison) =>
    comparison ? fold(comparison.meanExpected, comparison.nyquistMps) : Number.NaN,
  );
  const measured = comparisons.map((comparison) => comparison?.meanMeasured ?? Number.NaN);
  const series = [
    { name: 'true, as aliased', x: values, y: truths, colour: '#d55e00' },
    { name: 'measured', x: values, y: measured, style: 'dots' as const, colour: '#0072b2' },
  ];
  const { name, unit } = SWEEP_NAMES[of];
  return [
    lineChart({
      title: `Measured against true, over ${name}`,
      xTitle: `Scene's ${name} (${unit})`,
      yTitle: 'Mean velocity (m/s)',
      series,
    }),
  ];
}

export function spectrumFigures({ spectrum, rateHz }: Measurement): string[] {
  if (!spectrum) return [];
  const { cyclesPerSample, powerDb } = forDisplay(spectrum, 512);
  const series = [
    {
      name: 'first channel',
      x: cyclesPerSample.map((cycles) => cycles * (rateHz / 1000 || 1)),
      y: powerDb,
      colour: '#0072b2',
    },
  ];
  return [
    lineChart({
      title: 'Spectrum of the samples',
      xTitle: rateHz ? 'Offset (kHz)' : 'Cycles a sample',
      yTitle: 'Power of a line (dB)',
      series,
    }),
  ];
}

export function curveFigure(inputsDb: readonly number[], { figures, noiseDb, signalsDb }: Curve): string {
  const { gainDb = Number.NaN, compressionDb = Number.NaN } = figures;
  const ends = [Math.min(...inputsDb), Math.max(...inputsDb)];
  const series = [
    { name: 'linear', x: ends, y: ends.map((db) => db + gainDb), colour: '#d55e00' },
    { name: 'noise', x: ends, y: [noiseDb, noiseDb], style: 'dashed' as const, colour: '#888888' },
    {
      name: '1 dB compression',
      x: [compressionDb, compressionDb],
      y: [noiseDb, compressionDb + gainDb - 1],
      style: 'dashed' as const,
      colour: '#009e73',
    },
    { name: 'signal', x: inputsDb, y: signalsDb, style: 'dots' as const, colour: '#0072b2' },
  ];
  return lineChart({
    title: 'Output against input',
    xTitle: "Scene's power (dB)",
    yTitle: 'Received power (dB)',
    series,
  });
}
