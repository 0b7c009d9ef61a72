import { InputError, PulsepairError } from '../core/errors.js';
import { isDeviceAddress } from '../devices/catalogue.js';
import { sceneNamed } from '../simulate/open-played.js';
import { isPreset } from '../simulate/presets.js';
import { type Case, type CaseInput, caseName, loadCase } from './case.js';
import { sweepFigures, trialFigures } from './figures.js';
import { SWEEP_NAMES, sweptScene } from './sweep.js';
import { runTrial, type Trial } from './trial.js';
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
}

async function judge(
  spec: Case,
  options: VerifyOptions,
  notes: string[],
): Promise<{ checks: Check[]; figures: string[] }> {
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
    return { checks: trial.checks, figures: options.figures ? trialFigures(trial) : [] };
  }
  const trials: Trial[] = [];
  for (const value of sweep.values)
    trials.push(await runTrial(spec, sweptScene(scene, sweep.of, value), { ...options, figures: false }, notes));
  const { name, unit } = SWEEP_NAMES[sweep.of];
  const checks = trials.flatMap((trial, k) =>
    trial.checks.map((check) => ({ ...check, expected: `at ${name} ${sweep.values[k]} ${unit}, ${check.expected}` })),
  );
  return { checks, figures: options.figures ? sweepFigures(sweep, trials) : [] };
}

export async function runCase(given: string | CaseInput, options: VerifyOptions): Promise<Verdict> {
  const startMs = performance.now();
  const path = typeof given === 'string' ? given : undefined;
  const notes: string[] = [];
  let description: string | undefined;
  let result: Pick<Verdict, 'outcome' | 'checks' | 'figures'>;
  try {
    const spec = loadCase(given, isPreset);
    description = spec.description;
    const { checks, figures } = await judge(spec, options, notes);
    result = { checks, figures, outcome: checks.every(({ passed }) => passed) ? 'passed' : 'failed' };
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
