import { InputError } from '../core/errors.js';
import { QUALITY, QUALITY_NAMES, type QualityName } from '../core/quality.js';
import type { Ray } from '../core/signal.js';
import { blankMarked, blankUnder, type Threshold } from '../kernels/rows.js';
import type { Engine } from '../kernels/wasm.js';

export interface CensorOptions {
  /** Velocity, width and polarimetry are missing under this SNR. It has no effect in a dwell whose noise level is unknown. */
  readonly minSnrDb?: number;
  /** Velocity, width and polarimetry are missing under this SQI. */
  readonly minSqi?: number;
  /** Every moment is missing in a gate whose `quality` has any of these bits. */
  readonly censor?: readonly QualityName[];
}

const THRESHOLDED = ['velocityMps', 'widthMps', 'zdrDb', 'phidpDeg', 'rhohv', 'ldrDb'] as const;
const MOMENTS = [...THRESHOLDED, 'powerDb', 'snrDb', 'sqi', 'dbz'] as const;

const fieldsNamed = (ray: Ray, names: readonly (typeof MOMENTS)[number][]): Float32Array[] =>
  names.map((name) => ray[name]).filter((field) => field !== undefined);

function maskOf(names: readonly QualityName[]): number {
  if (!Array.isArray(names) || !names.every((name) => QUALITY_NAMES.includes(name)))
    throw new InputError(`censor must be a list of some of ${QUALITY_NAMES.join(', ')}.`);
  return names.reduce((mask: number, name: QualityName) => mask | QUALITY[name], 0);
}

/** What shows why a gate was censored is kept: the powers and SQI under a threshold, and `quality` itself. */
export function censor(engine: Engine, ray: Ray, { minSnrDb, minSqi, censor: names }: CensorOptions): void {
  const thresholds: Threshold[] = [];
  if (minSnrDb !== undefined && !Number.isNaN(ray.noiseDb)) thresholds.push({ values: ray.snrDb, least: minSnrDb });
  if (minSqi !== undefined) thresholds.push({ values: ray.sqi, least: minSqi });
  if (thresholds.length > 0) blankUnder(engine, fieldsNamed(ray, THRESHOLDED), thresholds);

  const mask = names === undefined ? 0 : maskOf(names);
  if (mask !== 0) blankMarked(engine, fieldsNamed(ray, MOMENTS), ray.quality, mask);
}
