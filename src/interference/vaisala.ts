import { InputError } from '../core/errors.js';
import { addressesOf, type Detector, lenderOf, thresholdRatio } from './detector.js';

export interface VaisalaOptions {
  /** The two previous hits must be within this of each other. */
  readonly c1Db?: number;
  /** The present hit must differ from them by more than this. */
  readonly c2Db?: number;
}

/** The interference filters of Vaisala's RVP processors: a lone spike is replaced by the hit before it. */
export function vaisala(algorithm: 1 | 2 | 3, { c1Db, c2Db }: VaisalaOptions = {}): Detector {
  if (![1, 2, 3].includes(algorithm)) throw new InputError(`Vaisala's algorithms are 1, 2 and 3, not ${algorithm}.`);
  const c1 = thresholdRatio('c1Db', c1Db);
  const c2 = thresholdRatio('c2Db', c2Db);
  return {
    name: `vaisala${algorithm}`,
    clean(block) {
      const noiseFloor = algorithm === 1 ? 0 : block.noisePower() || 0;
      lenderOf(block).kernels.vaisala(...addressesOf(block), algorithm, c1, c2, noiseFloor);
    },
  };
}
