// The detectors as the package exports them: a misspelt option is an error, where it would leave a default in force.
import type { ClutterOptions } from '../core/clutter-options.js';
import * as conventionalMethod from '../interference/conventional.js';
import type { Detector } from '../interference/detector.js';
import * as hattoriMethod from '../interference/hattori.js';
import * as robustMethod from '../interference/robust.js';
import * as vaisalaMethod from '../interference/vaisala.js';
import { checkProcessingOptions } from './processing-options.js';

function checked(detector: Detector, options: object): Detector {
  checkProcessingOptions(detector.name, options);
  return detector;
}

/** Judges every hit by the others and by the neighbouring gates. Give it the clutter options of the moments. */
export const robust = (options: ClutterOptions = {}): Detector => checked(robustMethod.robust(options), options);

/** The method of Hattori et al. (ISAP 2012). */
export const hattori = (options: hattoriMethod.HattoriOptions = {}): Detector =>
  checked(hattoriMethod.hattori(options), options);

/** The method that Hattori et al. compare against. */
export const conventional = (options: conventionalMethod.ConventionalOptions = {}): Detector =>
  checked(conventionalMethod.conventional(options), options);

/** The interference filters of Vaisala's RVP processors. */
export const vaisala = (algorithm: 1 | 2 | 3, options: vaisalaMethod.VaisalaOptions = {}): Detector =>
  checked(vaisalaMethod.vaisala(algorithm, options), options);
