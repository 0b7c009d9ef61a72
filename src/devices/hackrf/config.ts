import * as z from 'zod';
import { biasTee, inSteps, tuneHz, usbIds } from '../config-fields.js';

export const HACKRF_USB_IDS = ['1d50:6089', '1d50:604b', '1d50:cc15'];
export const HACKRF_FILTERS_HZ = [1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28].map(
  (mhz) => mhz * 1e6,
);

export const hackrfSchema = z.strictObject({
  driver: z.literal('hackrf'),
  usbIds: usbIds.default(HACKRF_USB_IDS),
  tuneHz,
  lnaGainDb: inSteps(8, 40).default(8),
  vgaGainDb: inSteps(2, 62).default(20),
  amplifier: z.boolean().default(false),
  filterHz: z.literal(HACKRF_FILTERS_HZ).optional().describe('By default, the widest within 0.75 of the sample rate.'),
  trigger: z.boolean().default(false).describe('Wait for a rising edge on the trigger input.'),
  biasTee,
});

export type HackrfConfig = z.output<typeof hackrfSchema>;
