import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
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
import { Comparison } from './comparison.js';
import type { Judge } from './expectations.js';
import { COMPARED_FIELD_NAMES, COMPARED_FIELDS, type ComparedField, withUnit } from './fields.js';
import { brief, type Check } from './verdict.js';

const BASELINE_VERSION = 3;
/** What is pinned of a ray as a whole, and how closely. */
const PLACE = { timeSeconds: 1e-6, nyquistMps: 1e-3, azimuthDeg: 1e-3, elevationDeg: 1e-3 };
const RANGE_SHARE = 1e-6;

const values = z.array(z.number().nullable());
const firstFields = { velocityMps: values, powerDb: values, widthMps: values };
const optionalKeys = (keys: string[], schema: z.ZodType) =>
  Object.fromEntries(keys.map((key) => [key, schema.optional()]));
const earlyRays = z.array(z.strictObject(firstFields));
const storedRays = z.array(
  z.strictObject({
    ...optionalKeys(Object.keys(PLACE), z.number().nullable()),
    ...optionalKeys(['rangeMetres', ...Object.values(COMPARED_FIELDS).map(({ key }) => key)], values),
    ...firstFields,
  }),
);
type StoredRay = Partial<
  Record<keyof typeof PLACE, number | null> &
    Record<'rangeMetres' | (typeof COMPARED_FIELDS)[ComparedField]['key'], (number | null)[]>
>;

const naming = { detector: z.string(), robustRevision: z.int().min(1).optional() };
const baselineSchema = z
  .discriminatedUnion('version', [
    z.strictObject({ ...documentKeys(1), rays: earlyRays }),
    z.strictObject({ ...documentKeys(2), ...naming, rays: earlyRays }),
    z.strictObject({ ...documentKeys(3), ...naming, rays: storedRays }),
  ])
  .refine(
    (baseline) =>
      !('detector' in baseline) || (baseline.detector === 'robust') === (baseline.robustRevision !== undefined),
    'needs "robustRevision" if its detector is robust, and not otherwise',
  );
type Baseline = z.output<typeof baselineSchema>;

/** What has changed in the detector since a baseline was written, if anything is known to have. */
function changeSince(baseline: Baseline, detector: DetectorName): string | undefined {
  // Version 1 does not name its detector, and all of them date from the first revision.
  const written = 'detector' in baseline ? baseline : { detector, robustRevision: 1 };
  if (written.detector !== detector)
    return `The baseline was written with detector ${written.detector}, and this run used ${detector}`;
  if (detector !== 'robust' || written.robustRevision === undefined || written.robustRevision >= ROBUST_REVISION)
    return undefined;
  return 'The robust detector has changed since this baseline was written. Check the new results, then rewrite it with --update-baselines';
}

/** Says it once, with the first failure. */
function withRemark(checks: Check[], remark: string | undefined): Check[] {
  const first = checks.find(({ passed }) => !passed);
  return checks.map((check) => (remark && check === first ? { ...check, found: `${check.found}. ${remark}` } : check));
}

/** The ranges are stored where they change. */
function stored(ray: Ray, last: Ray | undefined): StoredRay {
  const rounded = (value: number, decimals = 4): number => Number(value.toFixed(decimals));
  const lists = Object.values(COMPARED_FIELDS).flatMap(({ key }) =>
    ray[key] ? [[key, Array.from(ray[key], (value) => rounded(value))]] : [],
  );
  return {
    ...Object.fromEntries(Object.keys(PLACE).map((key) => [key, rounded(ray[key as keyof typeof PLACE], 7)])),
    ...(!isDeepStrictEqual(ray.rangeMetres, last?.rangeMetres) && {
      rangeMetres: Array.from(ray.rangeMetres, (range) => rounded(range, 7)),
    }),
    ...Object.fromEntries(lists),
  };
}

/** Writes what it is given as the new baseline, a ray to a line so that a diff shows where it changed. */
export function baselineWriter(file: string, detector: DetectorName): Judge {
  const revision = detector === 'robust' ? `,"robustRevision":${ROBUST_REVISION}` : '';
  const [head, tail] = [`{"version":${BASELINE_VERSION},"detector":"${detector}"${revision},"rays":[\n`, '\n]}\n'];
  const lines: string[] = [];
  let last: Ray | undefined;
  let hasValues = false;
  let bytes = head.length + tail.length;
  return {
    add(ray) {
      lines.push(JSON.stringify(stored(ray, last)));
      last = ray;
      hasValues ||= ray.powerDb.some(Number.isFinite);
      bytes += lines[lines.length - 1].length + 2;
      if (bytes > LIMITS.baselineBytes)
        throw new InputError(`${file} would pass ${LIMITS.baselineBytes} bytes. Use a shorter span of time or range.`);
    },
    async conclude() {
      if (!hasValues)
        return [
          {
            expected: `baseline ${basename(file)}`,
            found: 'not rewritten, since every value is missing',
            passed: false,
          },
        ];
      await writeWholeFile(file, head + lines.join(',\n') + tail);
      return [{ expected: `baseline ${basename(file)}`, found: 'rewritten from this run', passed: true }];
    },
  };
}

/** The further fields are loosened along with the power. */
function toleranceOf(field: ComparedField, { velocityMps, powerDb, widthMps }: BaselineExpectation): number {
  const own = {
    velocity: velocityMps,
    power: powerDb,
    width: widthMps,
    sqi: powerDb / 10,
    rhohv: powerDb / 10,
    phidp: 10 * powerDb,
    flaggedHits: 0,
    quality: 0,
  };
  return Number((field in own ? own[field as keyof typeof own] : 5 * powerDb).toPrecision(6));
}

/** How a ray's place or ranges differ from those that were stored, if they were. */
function misplacement(ray: Ray, pinned: StoredRay, ranges: StoredRay['rangeMetres']): string | undefined {
  const differs = (was: number | null, is: number, tolerance: number): boolean =>
    was === null ? !Number.isNaN(is) : !(Math.abs(was - is) <= tolerance);
  const gate =
    ranges?.findIndex((range, k) => differs(range, ray.rangeMetres[k], 1e-6 + RANGE_SHARE * Math.abs(range ?? 0))) ??
    -1;
  if (gate >= 0)
    return `gate ${gate} was at ${brief(ranges?.[gate] ?? Number.NaN)} m, and is at ${brief(ray.rangeMetres[gate])} m`;
  for (const [key, tolerance] of Object.entries(PLACE) as [keyof typeof PLACE, number][]) {
    const was = pinned[key];
    if (was !== undefined && differs(was, ray[key], tolerance))
      return `in dwell ${ray.dwell}, ${key} was ${was ?? 'missing'}, and is ${Number(ray[key].toFixed(7))}`;
  }
  return undefined;
}

/** A device's times and angles are its own on every run, and so are not compared. */
export function baselineJudge(expectation: BaselineExpectation, detector: DetectorName, isLive = false): Judge {
  const { file, share } = expectation;
  const failure = (found: string) => [{ expected: `baseline ${basename(file)}`, found, passed: false }];
  if (!existsSync(file)) return { conclude: () => failure('it does not exist; --update-baselines writes it') };
  const baseline = validateDocument(baselineSchema, BASELINE_VERSION, readJsonFile(file, LIMITS.baselineBytes), file);
  const rays: StoredRay[] = baseline.rays;
  const comparisons = COMPARED_FIELD_NAMES.filter((field) => rays.some((ray) => ray[COMPARED_FIELDS[field].key])).map(
    (field) => ({
      field,
      comparison: new Comparison(field, toleranceOf(field, expectation)),
    }),
  );
  let hasOtherGates = false;
  let ranges: StoredRay['rangeMetres'];
  let moved: string | undefined;
  function checksOf({ dwells, lastRay }: Tally): Check[] {
    if (dwells !== rays.length || hasOtherGates) {
      return failure(
        `it has ${rays.length} dwells of ${rays[0]?.powerDb?.length} gates, and the run had ${dwells} of ${lastRay?.rangeMetres.length}`,
      );
    }
    if (
      comparisons
        .slice(0, 3)
        .every(({ comparison }) => comparison.count === comparison.close && comparison.present === 0)
    )
      return failure('every value is missing');
    return [
      ...(moved ? failure(moved) : []),
      ...comparisons.map(({ field, comparison }) => ({
        expected: `${field} within ${withUnit(toleranceOf(field, expectation), field)} of ${basename(file)}`,
        ...comparison.judgeEach(share),
      })),
    ];
  }
  return {
    add(ray: Ray) {
      const pinned = rays[ray.dwell] ?? {};
      hasOtherGates ||= pinned.powerDb?.length !== ray.rangeMetres.length;
      if (hasOtherGates) return;
      ranges = pinned.rangeMetres ?? ranges;
      moved ??= misplacement(ray, isLive ? { nyquistMps: pinned.nyquistMps } : pinned, ranges);
      for (const { field, comparison } of comparisons) {
        const { key } = COMPARED_FIELDS[field];
        for (const [gate, value] of pinned[key]?.entries() ?? [])
          comparison.add(ray, gate, ray[key]?.[gate] ?? Number.NaN, value ?? Number.NaN);
      }
    },
    conclude: (tally) => withRemark(checksOf(tally), changeSince(baseline, detector)),
  };
}
