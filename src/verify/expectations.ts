import { InputError } from '../core/errors.js';
import { QUALITY } from '../core/quality.js';
import { counted } from '../core/quantity.js';
import type { Ray } from '../core/signal.js';
import { describeFigure, type Figures, needsPowerSweep } from '../measurements/figures.js';
import { percent } from '../outputs/summary.js';
import type { Tally } from '../pipeline/tally.js';
import type { Truth } from '../simulate/truth.js';
import { describeBounds, isInBounds } from './bounds.js';
import type { CountExpectation, FieldExpectation, FigureExpectation } from './case.js';
import { Comparison } from './comparison.js';
import { COMPARED_FIELDS, withUnit } from './fields.js';
import { brief, type Check } from './verdict.js';

/** One expectation, as it follows a run. */
export interface Judge {
  add?(ray: Ray): void;
  conclude(tally: Tally): Check[] | Promise<Check[]>;
}

export const isWithin = (value: number, span: readonly [number, number] | undefined): boolean =>
  !span || (value >= span[0] && value <= span[1]);

function describeField(expectation: FieldExpectation): string {
  const { check, gates, rangeMetres, timeSeconds, equals, within, share = 1, mean, bits } = expectation;
  const name = bits ? `${check} (${bits.join(', ')})` : check;
  return [
    mean ? `mean ${name}` : share < 1 ? `${percent(share)} of ${name}` : name,
    gates && `in gates ${gates.join(' to ')}`,
    rangeMetres && `from ${rangeMetres.join(' to ')} m`,
    timeSeconds && `from ${timeSeconds.join(' to ')} s`,
    within === undefined
      ? describeBounds(expectation, (value) => withUnit(value, check))
      : `within ${withUnit(within, check)} of ${equals === 'truth' ? 'the truth' : equals}`,
  ]
    .filter(Boolean)
    .join(' ');
}

const TRUE_FIELDS = ['velocity', 'power', 'width', 'snr'];

/** Why no value could fail it, if that is so. */
function emptinessOf(
  { check, within, atLeast = Number.NEGATIVE_INFINITY, atMost = Number.POSITIVE_INFINITY }: FieldExpectation,
  nyquistMps: number,
): string | undefined {
  const limit = check === 'velocity' ? nyquistMps : check === 'phidp' ? 180 : undefined;
  const [lowest, highest] = limit ? [-limit, limit] : check === 'sqi' || check === 'rhohv' ? [0, 1] : [];
  if (within !== undefined)
    return limit && within >= limit
      ? `no aliased error can exceed ${check === 'velocity' ? 'the Nyquist velocity' : '180°'}`
      : undefined;
  return atLeast <= Number(lowest) && atMost >= Number(highest) ? 'every value is within those bounds' : undefined;
}

export class FieldJudge implements Judge {
  readonly comparison: Comparison;
  private readonly mask: number;

  constructor(
    readonly expectation: FieldExpectation,
    private readonly truthFor: ((ray: Ray) => Truth) | undefined,
  ) {
    const { check, equals, within, bits = [] } = expectation;
    if (equals === 'truth' && !truthFor)
      throw new InputError('"truth" needs a simulated input or stimulus. Give a number instead.');
    if (equals === 'truth' && !TRUE_FIELDS.includes(check))
      throw new InputError(
        `"truth" is known for ${TRUE_FIELDS.join(', ')}, and not for ${check}. Give a number instead.`,
      );
    this.comparison = new Comparison(check, within ?? expectation);
    this.mask = bits.reduce((mask, name) => mask | QUALITY[name], 0);
  }

  /** Undefined outside the span, and in a gate where the scene has no echo. */
  expectedAt(ray: Ray, gate: number): number | undefined {
    const { check, equals = 0, gates, rangeMetres: ranges } = this.expectation;
    const value = equals === 'truth' ? this.truthFor?.(ray)[COMPARED_FIELDS[check].key as keyof Truth][gate] : equals;
    return isWithin(gate, gates) && isWithin(ray.rangeMetres[gate], ranges) && !Number.isNaN(value) ? value : undefined;
  }

  add(ray: Ray): void {
    if (!isWithin(ray.timeSeconds, this.expectation.timeSeconds)) return;
    const values = ray[COMPARED_FIELDS[this.expectation.check].key];
    for (let gate = 0; gate < ray.rangeMetres.length; gate++) {
      const [value, expected] = [values?.[gate] ?? Number.NaN, this.expectedAt(ray, gate)];
      if (expected !== undefined) this.comparison.add(ray, gate, this.mask ? value & this.mask : value, expected);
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
    const { mean, share = mean ? 0.5 : 1 } = expectation;
    const emptiness = emptinessOf(expectation, comparison.nyquistMps);
    if (emptiness) return [{ expected, passed: false, found: `this checks nothing, since ${emptiness}` }];
    return [
      mean
        ? { expected, ...comparison.judgeMean(share), isMeasured: true }
        : { expected, ...comparison.judgeEach(share) },
    ];
  }
}

const COUNTS = {
  flaggedShare: { name: 'share flagged', of: (tally: Tally) => tally.flaggedShare },
  lostPulses: { name: 'lost pulses', of: (tally: Tally) => tally.lostPulses },
  gaps: { name: 'gaps', of: (tally: Tally) => tally.gapCount },
  dwells: { name: 'dwells', of: (tally: Tally) => tally.dwells },
  clippedSamples: { name: 'clipped samples', of: (tally: Tally) => tally.clippedSamples },
};

export function judgeCount(expectation: CountExpectation, tally: Tally): Check {
  const { check, atLeast = 0, atMost } = expectation;
  const [expected, value] = [`${COUNTS[check].name} ${describeBounds(expectation)}`, COUNTS[check].of(tally)];
  if (atLeast <= 0 && atMost === undefined)
    return { expected, passed: false, found: 'this checks nothing, since no count is under 0' };
  // A gap of unknown length may hide any number of pulses.
  const isUnbounded = check === 'lostPulses' && tally.unmeasuredGaps > 0;
  const found = `got ${check === 'flaggedShare' ? brief(value) : value}${isUnbounded ? `, and an unknown number in ${counted(tally.unmeasuredGaps, 'gap')}` : ''}`;
  return { expected, found, passed: isInBounds(value, expectation) && !(isUnbounded && atMost !== undefined) };
}

export function judgeFigure(expectation: FigureExpectation, figures: Figures): Check {
  const { check } = expectation;
  const expected = `${check} ${describeBounds(expectation, (bound) => describeFigure(check, bound))}`;
  const value = figures[check];
  if (value !== undefined)
    return {
      expected,
      found: `got ${describeFigure(check, value)}`,
      passed: isInBounds(value, expectation),
      isMeasured: true,
    };
  const hasNoSpur = check === 'spurDb' && figures.noiseDb !== undefined && figures.burstPhaseRmsDeg === undefined;
  if (hasNoSpur)
    return {
      expected,
      found: 'none stands out of the noise',
      passed: expectation.atLeast === undefined,
      isMeasured: true,
    };
  return {
    expected,
    passed: false,
    found: `it cannot be measured from ${needsPowerSweep(check) ? 'this sweep. Widen it, or check that the output follows the input' : 'this signal'}`,
  };
}
