import { InputError } from './errors.js';

export const CLUTTER_FILTERS = ['none', 'mean', 'regression', 'adaptive'] as const;

export const MOST_CLUTTER_ORDER = 15;

export interface ClutterOptions {
  /**
   * `mean` removes each gate's mean over the dwell, and `regression` a polynomial. `adaptive` removes a polynomial only
   * where it finds clutter, and restores the rain that went with it.
   */
  readonly clutter?: (typeof CLUTTER_FILTERS)[number];
  /** The order of `regression`'s polynomial. By default it grows with the dwell: 3 for 16 hits, 5 for 32, 7 for 64. */
  readonly clutterOrder?: number;
}

/** Enough to take 40 dB off clutter whose width is 1.5% of the Nyquist velocity, where the dwell can spare it. */
const usualOrder = (hits: number): number =>
  Math.min(MOST_CLUTTER_ORDER, Math.round(2 + hits / 12), Math.floor((hits - 1) / 4));

/** The default order reaches the highest at this many hits. Beyond that, the notch narrows as the dwell grows. */
const HITS_AT_HIGHEST_ORDER = 12 * (MOST_CLUTTER_ORDER - 2);

/** What to tell a user whose dwell is too long for `regression` to take out the clutter that it usually would. */
export function narrowNotchWarning({ clutter, clutterOrder }: ClutterOptions, hits: number): string | undefined {
  if (clutter !== 'regression' || clutterOrder !== undefined || hits < 1.25 * HITS_AT_HIGHEST_ORDER) return undefined;
  const percent = ((1.5 * HITS_AT_HIGHEST_ORDER) / hits).toPrecision(1);
  return `With ${hits} hits, regression removes only clutter whose width is under ${percent}% of the Nyquist velocity. Use --clutter adaptive.`;
}

/** The number of polynomial terms that the filter removes from every gate. */
export function clutterTerms(options: ClutterOptions, hits: number): number {
  const { clutter = 'none', clutterOrder = usualOrder(hits) } = options;
  if (!CLUTTER_FILTERS.includes(clutter)) throw new InputError(`clutter must be one of ${CLUTTER_FILTERS.join(', ')}.`);
  if (clutter !== 'regression') return clutter === 'mean' ? 1 : 0;
  const most = Math.min(MOST_CLUTTER_ORDER, hits - 3);
  if (!Number.isInteger(clutterOrder) || clutterOrder < 0 || clutterOrder > most) {
    throw new InputError(
      `With ${hits} hits, the regression filter's order can be 0 to ${most}, not ${clutterOrder}. Set --clutter-order.`,
    );
  }
  return clutterOrder + 1;
}
