import { addressesOf, type Detector, lenderOf, thresholdRatio } from './detector.js';

export interface ConventionalOptions {
  /** The previous step in amplitude must be within this. */
  readonly thr1Db?: number;
  /** The present step, up or down, must exceed this. */
  readonly thr2Db?: number;
}

/** The method that Hattori et al. compare against: a sudden step in amplitude is replaced by the last output. */
export function conventional({ thr1Db, thr2Db }: ConventionalOptions = {}): Detector {
  const thr1 = thresholdRatio('thr1Db', thr1Db);
  const thr2 = thresholdRatio('thr2Db', thr2Db);
  return {
    name: 'conventional',
    clean: (block) => lenderOf(block).kernels.conventional(...addressesOf(block), thr1, thr2),
  };
}
