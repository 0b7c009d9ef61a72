import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import type { Ray } from '../core/signal.js';
import { writeWholeFile } from '../outputs/output-file.js';
import { readJsonFile } from '../profile/json-file.js';
import { documentKeys, validateDocument } from '../profile/validate.js';
import type { BaselineExpectation } from './case.js';
import { COMPARED_FIELDS, Comparison } from './comparison.js';
import type { Judge } from './expectations.js';

const BASELINE_VERSION = 1;
const FIELDS = ['velocity', 'power', 'width'] as const;

const values = z.array(z.number().nullable());
const baselineSchema = z.strictObject({
  ...documentKeys(BASELINE_VERSION),
  rays: z.array(z.strictObject({ velocityMps: values, powerDb: values, widthMps: values })),
});

/** Writes what it is given as the new baseline, a ray to a line so that a diff shows where it changed. */
export function baselineWriter(file: string): Judge {
  const lines: string[] = [];
  let bytes = 0;
  return {
    add(ray) {
      const rounded = FIELDS.map((field) => COMPARED_FIELDS[field].key).map((key) => [
        key,
        Array.from(ray[key], (value) => Number(value.toFixed(4))),
      ]);
      lines.push(JSON.stringify(Object.fromEntries(rounded)));
      bytes += lines[lines.length - 1].length + 2;
      if (bytes > LIMITS.metadataBytes - 64)
        throw new InputError(`${file} would pass ${LIMITS.metadataBytes} bytes. Use a shorter span of time or range.`);
    },
    async conclude() {
      await writeWholeFile(file, `{"version":${BASELINE_VERSION},"rays":[\n${lines.join(',\n')}\n]}\n`);
      return [{ expected: `baseline ${basename(file)}`, found: 'rewritten from this run', passed: true }];
    },
  };
}

export function baselineJudge(expectation: BaselineExpectation): Judge {
  const { file, share } = expectation;
  const failure = (found: string) => [{ expected: `baseline ${basename(file)}`, found, passed: false }];
  if (!existsSync(file)) return { conclude: () => failure('it does not exist; --update-baselines writes it') };
  const { rays } = validateDocument(baselineSchema, BASELINE_VERSION, readJsonFile(file), file);
  const comparisons = FIELDS.map((field) => ({
    field,
    ...COMPARED_FIELDS[field],
    comparison: new Comparison(field, expectation[COMPARED_FIELDS[field].key]),
  }));
  let hasOtherGates = false;
  return {
    add(ray: Ray) {
      for (const { key, comparison } of comparisons) {
        const stored = rays[ray.dwell]?.[key];
        if (stored?.length !== ray.rangeMetres.length) hasOtherGates = true;
        else for (const [gate, value] of stored.entries()) comparison.add(ray, gate, value ?? Number.NaN);
      }
    },
    conclude({ dwells, lastRay }) {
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
    },
  };
}
