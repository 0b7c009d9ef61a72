import type { Ray } from '../core/signal.js';

export interface CensorOptions {
  /** Velocity, width and polarimetry are missing under this SNR. It has no effect in a dwell whose noise level is unknown. */
  readonly minSnrDb?: number;
  /** Velocity, width and polarimetry are missing under this SQI. */
  readonly minSqi?: number;
}

/** Power, reflectivity, SNR and SQI are kept, so that the output shows why a gate was censored. */
export function censor(ray: Ray, { minSnrDb, minSqi }: CensorOptions): void {
  const censored = [ray.velocityMps, ray.widthMps, ray.zdrDb, ray.phidpDeg, ray.rhohv].filter(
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
}
