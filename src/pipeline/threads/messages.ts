import type { Carrier, Dwell, Radar, Ray } from '../../core/signal.js';
import type { ResolvedSettings } from '../../profile/settings.js';

export interface HelperSetup {
  readonly settings: ResolvedSettings;
}

/** The samples are in shared memory. The radar is sent only when it changes, since tables are kept by its identity. */
export interface Job {
  readonly dwell: Omit<Dwell, 'radar'>;
  readonly radar?: Radar;
}

export interface Measured {
  readonly ray: Omit<Ray, 'radar' | 'rangeMetres'>;
  readonly cancelled: readonly Carrier[];
}

/** One for each job, in order, after a first `ready`. A dwell that fails is done again by the caller, who then has the error itself. */
export type Answer = 'ready' | 'failed' | Measured;
