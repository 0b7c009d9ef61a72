import { InputError, PulsepairError } from '../core/errors.js';
import { isDeviceAddress } from '../devices/catalogue.js';
import { curveOf } from '../measurements/curve.js';
import { needsPowerSweep } from '../measurements/figures.js';
import { sceneNamed } from '../simulate/open-played.js';
import { isPreset } from '../simulate/presets.js';
import { type Case, type CaseInput, caseName, loadCase } from './case.js';
import { judgeFigure } from './expectations.js';
import { curveFigure, spectrumFigures, sweepFigures, trialFigures } from './figures.js';
import { SWEEP_NAMES, type Sweep, sweptScene } from './sweep.js';
import { isFigure, runTrial, type Trial } from './trial.js';
import type { Check, Verdict, VerifyOptions } from './verdict.js';

function checkRunnable({ input, stimulus, durationSeconds, sweep, expect }: Case, options: VerifyOptions): void {
  if (stimulus && !options.transmit)
    throw new InputError(`It would transmit on ${stimulus.to}. Check the cabling, then pass --transmit.`);
  if (stimulus && !isDeviceAddress(input))
    throw new InputError('With a stimulus, "input" must be the address of the receiver under test.');
  if (stimulus && isDeviceAddress(stimulus.play))
    throw new InputError('A stimulus plays a scene or a recording, not a device.');
  if (!stimulus && isDeviceAddress(input) && !durationSeconds)
    throw new InputError('With a device as its input, it needs "durationSeconds".');
  if (sweep && expect.some(({ check }) => check === 'baseline'))
    throw new InputError('A sweep cannot have a baseline.');
  const ofCurve = expect.find(({ check }) => needsPowerSweep(check));
  if (ofCurve && sweep?.of !== 'powerDb') throw new InputError(`${ofCurve.check} needs a sweep of powerDb.`);
}

type Judgement = Pick<Verdict, 'checks' | 'figures' | 'measurements'>;

function atPoint({ of, values }: Sweep, point: number, checks: readonly Check[]): Check[] {
  const { name, unit } = SWEEP_NAMES[of];
  return checks.map((check) => ({ ...check, expected: `at ${name} ${values[point]} ${unit}, ${check.expected}` }));
}

/** A sweep of power is meant to run from under the noise into compression. The signal is judged where it is in neither. */
function judgeCurve({ expect }: Case, sweep: Sweep, trials: readonly Trial[], options: VerifyOptions): Judgement {
  const { values } = sweep;
  const curve = curveOf(trials.map(({ diagnosis }, k) => ({ inputDb: values[k], ...diagnosis.levels })));
  const strongest = trials[values.indexOf(Math.max(...values.filter((_, k) => curve.isLinear[k])))];
  const measurements = { ...strongest?.measure().figures, ...curve.figures };
  const checks = [
    ...(strongest
      ? []
      : [
          {
            expected: 'an output that follows the input',
            found: 'under two points are both clear of the noise and short of compression',
            passed: false,
          },
        ]),
    ...expect.filter(isFigure).map((expectation) => judgeFigure(expectation, measurements)),
    ...trials.flatMap((trial, k) =>
      atPoint(sweep, k, [...(curve.isLinear[k] ? trial.signalChecks : []), ...trial.checks]),
    ),
  ];
  return { checks, measurements, figures: options.figures ? [curveFigure(values, curve)] : [] };
}

async function judge(spec: Case, options: VerifyOptions, notes: string[]): Promise<Judgement> {
  if (spec.expect.length === 0) {
    return {
      figures: [],
      checks: [
        { expected: 'something to check', found: '"expect" is empty, so the case checks nothing', passed: false },
      ],
    };
  }
  checkRunnable(spec, options);
  const { sweep } = spec;
  const scene = sceneNamed(spec.stimulus?.play ?? spec.input);
  if (!sweep) {
    const trial = await runTrial(spec, scene, options, notes);
    const measurement = options.figures || spec.expect.some(isFigure) ? trial.measure() : undefined;
    const figures = options.figures && measurement ? [...trialFigures(trial), ...spectrumFigures(measurement)] : [];
    return { checks: [...trial.signalChecks, ...trial.checks], figures, measurements: measurement?.figures };
  }
  const trials: Trial[] = [];
  for (const value of sweep.values)
    trials.push(await runTrial(spec, sweptScene(scene, sweep.of, value), { ...options, figures: false }, notes));
  if (sweep.of === 'powerDb') return judgeCurve(spec, sweep, trials, options);
  const checks = trials.flatMap((trial, k) => atPoint(sweep, k, [...trial.signalChecks, ...trial.checks]));
  return { checks, figures: options.figures ? sweepFigures(sweep, trials) : [] };
}

export async function runCase(given: string | CaseInput, options: VerifyOptions): Promise<Verdict> {
  const startMs = performance.now();
  const path = typeof given === 'string' ? given : undefined;
  const notes: string[] = [];
  let description: string | undefined;
  let result: Judgement & Pick<Verdict, 'outcome'>;
  try {
    const spec = loadCase(given, isPreset);
    description = spec.description;
    const judgement = await judge(spec, options, notes);
    result = { ...judgement, outcome: judgement.checks.every(({ passed }) => passed) ? 'passed' : 'failed' };
  } catch (error) {
    if (!(error instanceof PulsepairError)) throw error;
    const checks = [{ expected: 'a case that can be run', found: error.message, passed: false }];
    result = { checks, figures: [], outcome: error instanceof InputError ? 'error' : 'failed' };
  }
  return {
    ...result,
    name: path ? caseName(path) : 'case',
    path,
    description,
    notes: [...new Set(notes)].slice(0, 20),
    seconds: (performance.now() - startMs) / 1000,
  };
}
