import type { ClutterOptions } from '../core/clutter-options.js';
import { conventional } from './conventional.js';
import { type Detector, noDetector } from './detector.js';
import { type HattoriOptions, hattori } from './hattori.js';
import { robust } from './robust.js';
import { type VaisalaOptions, vaisala } from './vaisala.js';

export const DETECTOR_NAMES = [
  'none',
  'conventional',
  'hattori',
  'vaisala1',
  'vaisala2',
  'vaisala3',
  'robust',
] as const;
export type DetectorName = (typeof DETECTOR_NAMES)[number];
export type DetectorOptions = HattoriOptions & VaisalaOptions & ClutterOptions;

const FACTORIES: Record<DetectorName, (options: DetectorOptions) => Detector> = {
  none: noDetector,
  conventional,
  hattori,
  vaisala1: (options) => vaisala(1, options),
  vaisala2: (options) => vaisala(2, options),
  vaisala3: (options) => vaisala(3, options),
  robust,
};

export const detectorNamed = (name: DetectorName, options: DetectorOptions = {}): Detector => FACTORIES[name](options);
