export const COMPARED_FIELDS = {
  velocity: { key: 'velocityMps', unit: 'm/s' },
  power: { key: 'powerDb', unit: 'dB' },
  width: { key: 'widthMps', unit: 'm/s' },
  snr: { key: 'snrDb', unit: 'dB' },
  sqi: { key: 'sqi', unit: '' },
  dbz: { key: 'dbz', unit: 'dBZ' },
  zdr: { key: 'zdrDb', unit: 'dB' },
  phidp: { key: 'phidpDeg', unit: 'degrees' },
  rhohv: { key: 'rhohv', unit: '' },
  ldr: { key: 'ldrDb', unit: 'dB' },
  flaggedHits: { key: 'flaggedHits', unit: '' },
  quality: { key: 'quality', unit: '' },
} as const;

export type ComparedField = keyof typeof COMPARED_FIELDS;
export const COMPARED_FIELD_NAMES = Object.keys(COMPARED_FIELDS) as [ComparedField, ...ComparedField[]];

export const withUnit = (value: number | string, field: ComparedField): string =>
  `${value} ${COMPARED_FIELDS[field].unit}`.trim();
