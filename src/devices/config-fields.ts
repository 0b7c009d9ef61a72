// Keys and flags that several devices share.
import * as z from 'zod';
import type { Flag } from '../core/flag.js';

export const usbIds = z
  .array(z.string().regex(/^[0-9a-f]{4}:[0-9a-f]{4}$/i, 'must be like "1d50:6089"'))
  .describe('Used to find the device, and by `pulsepair devices`.');
export const baudRate = z.int().min(50).max(50e6);
export const biasTee = z.boolean().default(false).describe('Power on the antenna port.');
export const tuneHz = z
  .number()
  .positive()
  .optional()
  .describe('Behind a frequency converter: where to tune, if not to the carrier.');
export const inSteps = (step: number, most: number) =>
  z.int().min(0).max(most).multipleOf(step, `must be a multiple of ${step}`);

export const BAUD_FLAG: Flag = { key: 'baudRate', syntax: '--baud <rate>', help: 'serial: baud rate', unit: 'plain' };

export const GAIN_FLAG: Flag = {
  key: 'gainDb',
  syntax: '--gain <dB>',
  help: 'RTL-SDR and SoapySDR: gain',
  unit: 'decibels',
};
export const FILTER_FLAG: Flag = {
  key: 'filterHz',
  syntax: '--filter <Hz>',
  help: 'HackRF and SoapySDR: baseband filter',
  unit: 'hertz',
};
export const TUNE_FLAG: Flag = {
  key: 'tuneHz',
  syntax: '--tune <Hz>',
  help: 'SDR behind a converter: where to tune, if not to --frequency',
  unit: 'hertz',
};

export const SDR_FLAGS: readonly Flag[] = [
  TUNE_FLAG,
  { key: 'biasTee', syntax: '--bias-tee', help: 'SDR: power the antenna port' },
];
