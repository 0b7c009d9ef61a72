import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import type { Ray } from '../core/signal.js';
import type { DetectorName } from '../interference/catalogue.js';
import { ROBUST_REVISION } from '../interference/robust-revision.js';
import { writeWholeFile } from '../outputs/output-file.js';
import type { Tally } from '../pipeline/tally.js';
import { readJsonFile } from '../profile/json-file.js';
import { documentKeys, validateDocument } from '../profile/validate.js';
import type { BaselineExpectation } from './case.js';
import { COMPARED_FIELDS, Comparison } from './comparison.js';
import type { Judge } from './expectations.js';
import type { Check } from './verdict.js';

const BASELINE_VERSION = 2;
const FIELDS = ['velocity', 'power', 'width'] as const;

const values = z.array(z.number().nullable());
const storedRays = z.array(z.strictObject({ velocityMps: values, powerDb: values, widthMps: values }));
const baselineSchema = z.discriminatedUnion('version', [
  z.strictObject({ ...documentKeys(1), rays: storedRays }),
  z
    .strictObject({
      ...documentKeys(2),
      detector: z.string(),
      robustRevision: z.int().min(1).optional(),
      rays: storedRays,
    })
    .refine(
      ({ detector, robustRevision }) => (detector === 'robust') === (robustRevision !== undefined),
      'needs "robustRevision" if its detector is robust, and not otherwise',
    ),
]);
type Baseline = z.output<typeof baselineSchema>;

/** What has changed in the detector since a baseline was written, if anything is known to have. */
function changeSince(baseline: Baseline, detector: DetectorName): string | undefined {
  // Version 1 does not name its detector, and all of them date from the first revision.
  const written = 'detector' in baseline ? baseline : { detector, robustRevision: 1 };
  if (written.detector !== detector)
    return `The baseline was written with detector ${written.detector}, and this run used ${detector}`;
  if (detector !== 'robust' || written.robustRevision === undefined || written.robustRevision >= ROBUST_REVISION)
    return undefined;
  return 'The robust detector has been corrected since this baseline was written. Check the new results, then rewrite it with --update-baselines';
}

/** Says it once, with the first failure. */
function withRemark(checks: Check[], remark: string | undefined): Check[] {
  const first = checks.find(({ passed }) => !passed);
  return checks.map((check) => (remark && check === first ? { ...check, found: `${check.found}. ${remark}` } : check));
}

/** Writes what it is given as the new baseline, a ray to a line so that a diff shows where it changed. */
export function baselineWriter(file: string, detector: DetectorName): Judge {
  const revision = detector === 'robust' ? `,"robustRevision":${ROBUST_REVISION}` : '';
  const [head, tail] = [`{"version":${BASELINE_VERSION},"detector":"${detector}"${revision},"rays":[\n`, '\n]}\n'];
  const lines: string[] = [];
  let bytes = head.length + tail.length;
  return {
    add(ray) {
      const rounded = FIELDS.map((field) => COMPARED_FIELDS[field].key).map((key) => [
        key,
        Array.from(ray[key], (value) => Number(value.toFixed(4))),
      ]);
      lines.push(JSON.stringify(Object.fromEntries(rounded)));
      bytes += lines[lines.length - 1].length + 2;
      if (bytes > LIMITS.metadataBytes)
        throw new InputError(`${file} would pass ${LIMITS.metadataBytes} bytes. Use a shorter span of time or range.`);
    },
    async conclude() {
      await writeWholeFile(file, head + lines.join(',\n') + tail);
      return [{ expected: `baseline ${basename(file)}`, found: 'rewritten from this run', passed: true }];
    },
  };
}

export function baselineJudge(expectation: BaselineExpectation, detector: DetectorName): Judge {
  const { file, share } = expectation;
  const failure = (found: string) => [{ expected: `baseline ${basename(file)}`, found, passed: false }];
  if (!existsSync(file)) return { conclude: () => failure('it does not exist; --update-baselines writes it') };
  const baseline = validateDocument(baselineSchema, BASELINE_VERSION, readJsonFile(file), file);
  const { rays } = baseline;
  const comparisons = FIELDS.map((field) => ({
    field,
    ...COMPARED_FIELDS[field],
    comparison: new Comparison(field, expectation[COMPARED_FIELDS[field].key]),
  }));
  let hasOtherGates = false;
  function checksOf({ dwells, lastRay }: Tally): Check[] {
    if (dwells !== rays.length || hasOtherGates) {
      return failure(
        `it has ${rays.length} dwells of ${rays[0]?.powerDb.length} gates, and the run had ${dwells} of ${lastRay?.rangeMetres.length}`,
      );
    }
    if (comparisons.every(({ comparison }) => comparison.count === comparison.close && comparison.present === 0))
      return failure('every value is missing');
    return comparisons.map(({ field, key, unit, comparison }) => ({
      expected: `${field} within ${expectation[key]} ${unit} of ${basename(file)}`,
      ...comparison.judgeEach(share),
    }));
  }
  return {
    add(ray: Ray) {
      for (const { key, comparison } of comparisons) {
        const stored = rays[ray.dwell]?.[key];
        if (stored?.length !== ray.rangeMetres.length) hasOtherGates = true;
        else for (const [gate, value] of stored.entries()) comparison.add(ray, gate, value ?? Number.NaN);
      }
    },
    conclude: (tally) => withRemark(checksOf(tally), changeSince(baseline, detector)),
  };
}
