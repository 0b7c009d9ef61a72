// The library's way in. Plots and emulators load only when a case is run.

import * as z from 'zod';
import { FaultError } from '../core/errors.js';
import { pathOf } from '../core/paths.js';
import { validate } from '../profile/validate.js';
import { signalSchema, sourceOptionsSchema } from '../sources/options.js';
import { CASE_ENDING, type CaseInput, listCases } from './case.js';
import { failuresOf, type Verdict, type VerifyOptions } from './verdict.js';

const isOn = z.boolean().optional();
const optionsSchema = sourceOptionsSchema
  .pick({ profile: true, settings: true, device: true, timeoutSeconds: true })
  .extend({
    transmit: isOn,
    updateBaselines: isOn,
    figures: isOn,
    transports: z.unknown().optional(),
    signal: signalSchema,
  });

/** The case files in a folder and below it. Throws if there are none, so that an empty suite cannot pass. */
export function findCases(path: string | URL): string[] {
  const paths = listCases(pathOf(path));
  if (paths.length === 0) throw new FaultError(`${path} has no cases. Their names end in ${CASE_ENDING}.`);
  return paths;
}

/** Runs a case, given as a file or as an object. */
export async function verifyCase(given: string | URL | CaseInput, options: VerifyOptions = {}): Promise<Verdict> {
  validate(optionsSchema, options, 'The options of verifyCase');
  return (await import('./run-case.js')).runCase(given instanceof URL ? pathOf(given) : given, options);
}

/** For a test runner: rejects, saying where and why, unless the case passes. */
export async function assertCase(given: string | URL | CaseInput, options: VerifyOptions = {}): Promise<void> {
  const verdict = await verifyCase(given, options);
  if (verdict.outcome !== 'passed')
    throw new FaultError([`${verdict.name} did not pass:`, ...failuresOf(verdict)].join('\n  '));
}
