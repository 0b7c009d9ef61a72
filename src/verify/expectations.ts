import { InputError } from '../core/errors.js';
import { counted } from '../core/quantity.js';
import type { Ray } from '../core/signal.js';
import { percent } from '../outputs/summary.js';
import type { Tally } from '../pipeline/tally.js';
import type { Truth } from '../simulate/truth.js';
import type { CountExpectation, FieldExpectation } from './case.js';
import { COMPARED_FIELDS, Comparison } from './comparison.js';
import { brief, type Check } from './verdict.js';

/** One expectation, as it follows a run. */
export interface Judge {
  add?(ray: Ray): void;
  conclude(tally: Tally): Check[] | Promise<Check[]>;
}

export const isWithin = (value: number, span: readonly [number, number] | undefined): boolean =>
  !span || (value >= span[0] && value <= span[1]);

function describeField({
  check,
  gates,
  rangeMetres,
  timeSeconds,
  equals,
  within,
  share,
  mean,
}: FieldExpectation): string {
  const places = [
    gates && `in gates ${gates.join(' to ')}`,
    rangeMetres && `from ${rangeMetres.join(' to ')} m`,
    timeSeconds && `from ${timeSeconds.join(' to ')} s`,
  ];
  const subject = mean ? `mean ${check}` : share < 1 ? `${percent(share)} of ${check}` : check;
  return [
    subject,
    ...places.filter(Boolean),
    `within ${within} ${COMPARED_FIELDS[check].unit} of ${equals === 'truth' ? 'the truth' : equals}`,
  ].join(' ');
}

export class FieldJudge implements Judge {
  readonly comparison: Comparison;

  constructor(
    readonly expectation: FieldExpectation,
    private readonly truthFor: ((ray: Ray) => Truth) | undefined,
  ) {
    if (expectation.equals === 'truth' && !truthFor)
      throw new InputError('"truth" needs a simulated input or stimulus. Give a number instead.');
    this.comparison = new Comparison(expectation.check, expectation.within);
  }

  /** Undefined outside the span, and in a gate where the scene has no echo. */
  expectedAt(ray: Ray, gate: number): number | undefined {
    const { check, equals, gates, rangeMetres: ranges } = this.expectation;
    const value = equals === 'truth' ? this.truthFor?.(ray)[COMPARED_FIELDS[check].key][gate] : equals;
    return isWithin(gate, gates) && isWithin(ray.rangeMetres[gate], ranges) && !Number.isNaN(value) ? value : undefined;
  }

  add(ray: Ray): void {
    if (!isWithin(ray.timeSeconds, this.expectation.timeSeconds)) return;
    for (let gate = 0; gate < ray.rangeMetres.length; gate++) {
      const expected = this.expectedAt(ray, gate);
      if (expected !== undefined) this.comparison.add(ray, gate, expected);
    }
  }

  conclude({ lastRay }: Tally): Check[] {
    const { comparison, expectation } = this;
    const expected = describeField(expectation);
    if (comparison.present === 0) {
      const extent = lastRay
        ? `the run had ${counted(lastRay.rangeMetres.length, 'gate')} to ${brief(lastRay.rangeMetres.at(-1) ?? 0)} m, and dwells to ${brief(lastRay.timeSeconds)} s`
        : '';
      return [
        {
          expected,
          passed: false,
          found: `there is no data in this span; ${comparison.count > 0 ? 'every value is missing' : extent}`,
        },
      ];
    }
    if (expectation.check === 'velocity' && expectation.within >= (lastRay?.nyquistMps ?? 0)) {
      return [
        {
          expected,
          passed: false,
          found: 'this checks nothing, since no aliased error can exceed the Nyquist velocity',
        },
      ];
    }
    return [{ expected, ...(expectation.mean ? comparison.judgeMean() : comparison.judgeEach(expectation.share)) }];
  }
}

const COUNTS = {
  flaggedShare: { name: 'share flagged', of: (tally: Tally) => tally.flaggedShare },
  lostPulses: { name: 'lost pulses', of: (tally: Tally) => tally.lostPulses },
  gaps: { name: 'gaps', of: (tally: Tally) => tally.gapCount },
  dwells: { name: 'dwells', of: (tally: Tally) => tally.dwells },
};

export function countJudge({ check, atLeast, atMost }: CountExpectation): Judge {
  const bounds = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`]
    .filter(Boolean)
    .join(' and ');
  return {
    conclude(tally) {
      const value = COUNTS[check].of(tally);
      // A gap of unknown length may hide any number of pulses.
      const isUnbounded = check === 'lostPulses' && tally.unmeasuredGaps > 0;
      const passed = value >= (atLeast ?? value) && (atMost === undefined || (value <= atMost && !isUnbounded));
      const found = `got ${check === 'flaggedShare' ? brief(value) : value}${isUnbounded ? `, and an unknown number in ${counted(tally.unmeasuredGaps, 'gap')}` : ''}`;
      return [
        { expected: `${COUNTS[check].name} ${atLeast === atMost ? `exactly ${atMost}` : bounds}`, found, passed },
      ];
    },
  };
}
