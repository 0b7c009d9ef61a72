import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { unreadable } from '../core/errors.js';
import { isFolder } from '../core/paths.js';
import { QUALITY_NAMES } from '../core/quality.js';
import { isDeviceAddress } from '../devices/catalogue.js';
import { FIGURE_NAMES } from '../measurements/figures.js';
import { readJsonFile } from '../profile/json-file.js';
import { settingsSchema } from '../profile/settings.js';
import { documentKeys, validateDocument } from '../profile/validate.js';
import { profileNames } from '../sources/profile.js';
import { COMPARED_FIELD_NAMES } from './fields.js';

export const CASE_VERSION = 1;
export const CASE_ENDING = '.case.json';

const span = (end: z.ZodNumber) =>
  z
    .tuple([end, end])
    .refine(([from, to]) => from <= to, 'must run from low to high')
    .optional();
const tolerance = z.number().min(0);
const share = z.number().positive().max(1);
const bounds = { atLeast: z.number().optional(), atMost: z.number().optional() };
const hasBounds = ({ atLeast, atMost }: Bounds): boolean => atLeast !== undefined || atMost !== undefined;

export interface Bounds {
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** Both ends are included. A dwell is in a span of time if its first hit is. */
const spans = { gates: span(z.int().min(0)), rangeMetres: span(z.number()), timeSeconds: span(z.number()) };

const fieldSchema = z
  .strictObject({
    check: z.enum(COMPARED_FIELD_NAMES),
    ...spans,
    equals: z.union([z.number(), z.literal('truth')], 'must be a number, or "truth" for a simulated input').optional(),
    within: tolerance.optional(),
    ...bounds,
    bits: z.array(z.enum(QUALITY_NAMES)).min(1).optional().describe('quality: look only at these bits.'),
    share: share
      .optional()
      .describe(
        'Of the values: how many must pass, 1 unless set. For a mean: how many must be present, 0.5 unless set.',
      ),
    mean: z.boolean().default(false).describe('Judge the mean over the span, not each value.'),
  })
  .refine(
    (given) =>
      hasBounds(given)
        ? given.equals === undefined && given.within === undefined
        : given.equals !== undefined && given.within !== undefined,
    'needs "equals" with "within", or else "atLeast", "atMost" or both',
  )
  .refine(({ check, bits }) => !bits || check === 'quality', 'can have "bits" only for quality');

const bounded = <Names extends readonly [string, ...string[]]>(names: Names) =>
  z.strictObject({ check: z.enum(names), ...bounds }).refine(hasBounds, 'needs "atLeast", "atMost" or both');
const countSchema = bounded(['flaggedShare', 'lostPulses', 'gaps', 'dwells', 'clippedSamples'] as const);
const figureSchema = bounded(FIGURE_NAMES);

const baselineSchema = z.strictObject({
  check: z.literal('baseline'),
  file: z.string().endsWith('.baseline.json', 'must end in .baseline.json'),
  velocityMps: tolerance.default(0.01),
  powerDb: tolerance.default(0.01),
  widthMps: tolerance.default(0.05),
  share: share.default(1).describe('The share of the values that must be within the tolerance.'),
});

const stimulusSchema = z.strictObject({
  play: z.string().describe('A scene or a recording.'),
  to: z.string().regex(/^(hackrf|serial):/, 'must be a hackrf: or a serial: address'),
  profile: z
    .string()
    .optional()
    .describe("For a serial port: the digitizer whose framing to use. By default the case's own."),
  gainDb: z.int().min(0).max(47).default(0),
  amplifier: z.boolean().default(false),
  tuneHz: z.number().positive().optional().describe("Where to transmit, if not on the scene's frequency."),
});

export const caseSchema = z.strictObject({
  ...documentKeys(CASE_VERSION),
  input: z.string().describe('A recording or a scene file, relative to this file, or a device address.'),
  profile: z.string().optional(),
  entry: z.string().optional(),
  settings: settingsSchema.prefault({}),
  device: z.record(z.string(), z.unknown()).optional().describe('Overrides for the profile\'s "device".'),
  durationSeconds: z.number().positive().optional(),
  stimulus: stimulusSchema.optional(),
  sweep: z
    .strictObject({ of: z.enum(['velocityMps', 'sirDb', 'powerDb']), values: z.array(z.number()).min(1).max(200) })
    .optional(),
  expect: z.array(z.discriminatedUnion('check', [fieldSchema, countSchema, figureSchema, baselineSchema])).default([]),
});

/** An input, its settings, and what is expected of it. */
export type CaseInput = z.input<typeof caseSchema>;
export type Case = z.output<typeof caseSchema>;
export type FieldExpectation = z.output<typeof fieldSchema>;
export type CountExpectation = z.output<typeof countSchema>;
export type FigureExpectation = z.output<typeof figureSchema>;
export type BaselineExpectation = z.output<typeof baselineSchema>;
export type Stimulus = z.output<typeof stimulusSchema>;

export const caseName = (path: string): string => basename(path).replace(/(\.case)?\.json$/i, '');

/** Loads a case, with its paths made whole. Those of an object are relative to the working folder. */
export function loadCase(given: string | CaseInput, isNamedScene: (name: string) => boolean): Case {
  const isFile = typeof given === 'string';
  const loaded = validateDocument(
    caseSchema,
    CASE_VERSION,
    isFile ? readJsonFile(given) : given,
    isFile ? given : 'The case',
  );
  const beside = (path: string): string => resolve(isFile ? dirname(given) : '', path.replaceAll('\\', '/'));
  const profileAt = (name: string | undefined): string | undefined =>
    name === undefined || profileNames().includes(name) ? name : beside(name);
  const { input, stimulus } = loaded;
  return {
    ...loaded,
    input: isDeviceAddress(input) ? input : beside(input),
    profile: profileAt(loaded.profile),
    stimulus: stimulus && {
      ...stimulus,
      play: isNamedScene(stimulus.play) ? stimulus.play : beside(stimulus.play),
      profile: profileAt(stimulus.profile),
    },
    expect: loaded.expect.map((expectation) =>
      expectation.check === 'baseline' ? { ...expectation, file: beside(expectation.file) } : expectation,
    ),
  };
}

/** The file itself, or every *.case.json in a folder and below it. */
export function listCases(path: string, visited = new Set<string>()): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    // Links may lead to one folder twice, or round in a loop.
    if (visited.has(realpathSync(path))) return [];
    visited.add(realpathSync(path));
    return readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
      .flatMap((entry) =>
        isFolder(join(path, entry.name)) || entry.name.toLowerCase().endsWith(CASE_ENDING)
          ? listCases(join(path, entry.name), visited)
          : [],
      )
      .sort();
  } catch (error) {
    throw unreadable(path, error);
  }
}
