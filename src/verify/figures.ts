import { fold } from '../core/physics.js';
import { lineChart } from '../plots/line-chart.js';
import { rangeTimeFigure } from '../plots/range-time.js';
import { SWEEP_NAMES, type Sweep } from './sweep.js';
import type { Trial } from './trial.js';

/** The whole run, and the last dwell's velocities beside those expected. */
export function trialFigures({ history, tally, fieldJudges }: Trial): string[] {
  const ray = tally?.lastRay;
  if (!ray) return [];
  const judges = fieldJudges.filter(({ expectation }) => expectation.check === 'velocity');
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
    ({ fieldJudges }) => fieldJudges.find(({ expectation }) => expectation.check === 'velocity')?.comparison,
  );
  if (comparisons.every((comparison) => !comparison)) return [];
  const truths = comparisons.map((comparison) => comparison?.meanExpected ?? Number.NaN);
  const measured = comparisons.map((comparison, k) => truths[k] + (comparison?.meanError ?? Number.NaN));
  const series = [
    { name: 'true', x: values, y: truths, colour: '#d55e00' },
    { name: 'measured', x: values, y: measured, style: 'dots' as const, colour: '#0072b2' },
  ];
  const { name, unit } = SWEEP_NAMES[of];
  return [
    lineChart({
      title: `Measured against true, over ${name}`,
      xTitle: `Scene's ${name} (${unit})`,
      yTitle: 'Mean velocity, unfolded (m/s)',
      series,
    }),
  ];
}
