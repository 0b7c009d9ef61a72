import type { Ray } from '../core/signal.js';

type FieldKey = { [Key in keyof Ray]-?: Ray[Key] extends Float32Array | undefined ? Key : never }[keyof Ray];

export interface Field {
  readonly key: FieldKey;
  /** Its name in CSV and JSON Lines. */
  readonly column: string;
  readonly decimals: number;
}

/** The per-gate fields, in the order of their columns. */
export const FIELDS: readonly Field[] = [
  { key: 'powerDb', column: 'power_db', decimals: 4 },
  { key: 'snrDb', column: 'snr_db', decimals: 4 },
  { key: 'velocityMps', column: 'velocity_mps', decimals: 6 },
  { key: 'widthMps', column: 'width_mps', decimals: 6 },
  { key: 'sqi', column: 'sqi', decimals: 5 },
  { key: 'flaggedHits', column: 'flagged_hits', decimals: 0 },
];

export const TIME_DECIMALS = 9;
export const RANGE_DECIMALS = 6;
