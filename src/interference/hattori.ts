import { InputError } from '../core/errors.js';
import { addressesOf, type Detector, lenderOf, thresholdRatio } from './detector.js';

export interface HattoriOptions {
  /** Interference begins at a hit this far above the input two hits back, */
  readonly thr1Db?: number;
  /** and this far above the input one hit back. */
  readonly thr2Db?: number;
  /** It goes on while the hit is this far above the output two hits back, */
  readonly thr3Db?: number;
  /** and this far above the output one hit back. */
  readonly thr4Db?: number;
  /** The forgetting factor of the amplitude, 0 to 1. By default the amplitude is the mean so far. */
  readonly alpha?: number;
  /** The forgetting factor of the phase step, 0 to 1. */
  readonly beta?: number;
}

const RUNNING_MEAN = -1;

/** The method of Hattori et al. (ISAP 2012): a rise in amplitude is replaced by an extrapolation of the echo. */
export function hattori(options: HattoriOptions = {}): Detector {
  const thr1 = Math.sqrt(thresholdRatio('thr1Db', options.thr1Db));
  const thr2 = Math.sqrt(thresholdRatio('thr2Db', options.thr2Db));
  const thr3 = Math.sqrt(thresholdRatio('thr3Db', options.thr3Db));
  const thr4 = Math.sqrt(thresholdRatio('thr4Db', options.thr4Db));
  for (const name of ['alpha', 'beta'] as const) {
    const factor = options[name] ?? 0;
    if (!(factor >= 0 && factor <= 1)) throw new InputError(`${name} must be from 0 to 1, not ${factor}.`);
  }
  const { alpha = RUNNING_MEAN, beta = 0 } = options;
  return {
    name: 'hattori',
    clean: (block) => lenderOf(block).kernels.hattori(...addressesOf(block), thr1, thr2, thr3, thr4, alpha, beta),
  };
}
