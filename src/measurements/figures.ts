// What can be measured of a receiver: one name for each, in `inspect --json`, in reports and in cases.
import { formatQuantity } from '../core/quantity.js';

const OF_SAMPLES = {
  noiseDb: ['Noise', 'dB'],
  dcOffsetDb: ['DC offset', 'dB'],
  spurDb: ['Strongest spur', 'dB'],
  spurHz: ['Its frequency', 'Hz'],
  bitsInUse: ['Bits in use', ''],
  toneDb: ['Tone', 'dB'],
  frequencyOffsetHz: ['Frequency offset', 'Hz'],
  imageRejectionDb: ['Image rejection', 'dB'],
  gainImbalanceDb: ['Gain imbalance', 'dB'],
  phaseImbalanceDeg: ['Phase imbalance', '°'],
  burstPhaseRmsDeg: ['Burst phase', '° RMS'],
  burstAmplitudeRmsDb: ['Burst amplitude', 'dB RMS'],
  irregularBursts: ['Irregular bursts', ''],
  clutterSuppressionDb: ['Clutter suppression', 'dB'],
  measuredPrtSeconds: ['Measured PRT', 's'],
  prtJitterSeconds: ['PRT jitter', 's'],
  burstWidthSeconds: ['Pulse width', 's'],
} as const;

const OF_SWEEP = {
  gainDb: ['Gain', 'dB'],
  linearityDb: ['Linear within', 'dB'],
  compressionDb: ['1 dB compression at', 'dB'],
  weakestSignalDb: ['Weakest signal', 'dB'],
  dynamicRangeDb: ['Dynamic range', 'dB'],
} as const;

export const FIGURES = { ...OF_SAMPLES, ...OF_SWEEP };
export type FigureName = keyof typeof FIGURES;
export const FIGURE_NAMES = Object.keys(FIGURES) as [FigureName, ...FigureName[]];
export const needsPowerSweep = (name: string): boolean => name in OF_SWEEP;

/** Only those that the signal allows. */
export type Figures = Partial<Record<FigureName, number>>;

export const finiteOnly = (figures: Figures): Figures =>
  Object.fromEntries(Object.entries(figures).filter(([, value]) => Number.isFinite(value)));

export function describeFigure(name: FigureName, value: number): string {
  const [, unit] = FIGURES[name];
  if (unit === 'Hz' || unit === 's') return formatQuantity(value, unit, name === 'measuredPrtSeconds' ? 7 : 4);
  const digits = Math.abs(value) >= 10 || !unit ? Number(value.toFixed(1)) : Number(value.toPrecision(3));
  return `${digits}${/^\w/.test(unit) ? ' ' : ''}${unit}`;
}

export const figureRows = (figures: Figures): [label: string, value: string][] =>
  FIGURE_NAMES.flatMap((name) => {
    const value = figures[name];
    return value === undefined ? [] : [[FIGURES[name][0], describeFigure(name, value)]];
  });
