import type { Ray } from '../core/signal.js';

type FieldKey = { [Key in keyof Ray]-?: Ray[Key] extends Float32Array | undefined ? Key : never }[keyof Ray];

export interface Field {
  readonly key: FieldKey;
  /** Its name in CSV and JSON Lines. */
  readonly column: string;
  readonly decimals: number;
  readonly meaning: string;
  readonly cfRadial: readonly [name: string, standardName: string | undefined, units: string];
  /** In CSV, where older columns keep their places. */
  readonly isAfterQuality?: boolean;
}

/** The per-gate fields, in the order of their columns. */
export const FIELDS: readonly Field[] = [
  {
    key: 'powerDb',
    column: 'power_db',
    decimals: 4,
    meaning: 'Mean power after cleaning',
    cfRadial: ['DBM', 'log_power', 'dB'],
  },
  {
    key: 'snrDb',
    column: 'snr_db',
    decimals: 4,
    meaning: 'Signal-to-noise ratio',
    cfRadial: ['SNR', 'signal_to_noise_ratio', 'dB'],
  },
  {
    key: 'velocityMps',
    column: 'velocity_mps',
    decimals: 6,
    meaning: 'Velocity',
    cfRadial: ['VEL', 'radial_velocity_of_scatterers_away_from_instrument', 'm/s'],
  },
  {
    key: 'widthMps',
    column: 'width_mps',
    decimals: 6,
    meaning: 'Spectrum width',
    cfRadial: ['WIDTH', 'doppler_spectrum_width', 'm/s'],
  },
  {
    key: 'sqi',
    column: 'sqi',
    decimals: 5,
    meaning: 'Signal quality index',
    cfRadial: ['NCP', 'normalized_coherent_power', '1'],
  },
  {
    key: 'flaggedHits',
    column: 'flagged_hits',
    decimals: 0,
    meaning: 'Hits replaced as interference',
    cfRadial: ['FLAGGED_HITS', undefined, 'count'],
  },
  {
    key: 'dbz',
    column: 'dbz',
    decimals: 4,
    meaning: 'Reflectivity',
    cfRadial: ['DBZ', 'equivalent_reflectivity_factor', 'dBZ'],
  },
  {
    key: 'zdrDb',
    column: 'zdr_db',
    decimals: 4,
    meaning: 'Differential reflectivity',
    cfRadial: ['ZDR', 'log_differential_reflectivity_hv', 'dB'],
  },
  {
    key: 'phidpDeg',
    column: 'phidp_deg',
    decimals: 4,
    meaning: 'Differential phase',
    cfRadial: ['PHIDP', 'differential_phase_hv', 'degrees'],
  },
  {
    key: 'rhohv',
    column: 'rhohv',
    decimals: 5,
    meaning: 'Correlation of H and V',
    cfRadial: ['RHOHV', 'cross_correlation_ratio_hv', '1'],
  },
  {
    key: 'ldrDb',
    column: 'ldr_db',
    decimals: 4,
    meaning: 'Linear depolarisation ratio',
    cfRadial: ['LDR', 'log_linear_depolarization_ratio_hv', 'dB'],
    isAfterQuality: true,
  },
];

export const fieldsOf = (ray: Ray): Field[] => FIELDS.filter(({ key }) => ray[key]);
export const hasAngles = ({ azimuthDeg, elevationDeg }: Ray): boolean =>
  !Number.isNaN(azimuthDeg) || !Number.isNaN(elevationDeg);

export const ANGLE_DECIMALS = 4;
export const TIME_DECIMALS = 9;
export const RANGE_DECIMALS = 6;
