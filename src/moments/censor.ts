import { InputError } from '../core/errors.js';
import { QUALITY, QUALITY_NAMES, type QualityName } from '../core/quality.js';
import type { Ray } from '../core/signal.js';

export interface CensorOptions {
  /** Velocity, width and polarimetry are missing under this SNR. It has no effect in a dwell whose noise level is unknown. */
  readonly minSnrDb?: number;
  /** Velocity, width and polarimetry are missing under this SQI. */
  readonly minSqi?: number;
  /** Every moment is missing in a gate whose `quality` has any of these bits. */
  readonly censor?: readonly QualityName[];
}

function maskOf(names: readonly QualityName[]): number {
  if (!Array.isArray(names) || !names.every((name) => QUALITY_NAMES.includes(name)))
    throw new InputError(`censor must be a list of some of ${QUALITY_NAMES.join(', ')}.`);
  return names.reduce((mask: number, name: QualityName) => mask | QUALITY[name], 0);
}

/** What shows why a gate was censored is kept: the powers and SQI under a threshold, and `quality` itself. */
export function censor(ray: Ray, { minSnrDb, minSqi, censor: names = [] }: CensorOptions): void {
  const censored = [ray.velocityMps, ray.widthMps, ray.zdrDb, ray.phidpDeg, ray.rhohv, ray.ldrDb].filter(
    (field) => field !== undefined,
  );
  const blankUnder = (least: number, field: Float32Array): void => {
    for (let gate = 0; gate < field.length; gate++) {
      if (field[gate] >= least) continue;
      for (const blanked of censored) blanked[gate] = Number.NaN;
    }
  };
  if (minSnrDb !== undefined && !Number.isNaN(ray.noiseDb)) blankUnder(minSnrDb, ray.snrDb);
  if (minSqi !== undefined) blankUnder(minSqi, ray.sqi);

  const mask = maskOf(names);
  if (mask === 0) return;
  const moments = [...censored, ray.powerDb, ray.snrDb, ray.sqi, ...(ray.dbz ? [ray.dbz] : [])];
  ray.quality.forEach((bits, gate) => {
    if (bits & mask) for (const blanked of moments) blanked[gate] = Number.NaN;
  });
}
