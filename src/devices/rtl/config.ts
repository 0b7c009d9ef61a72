import * as z from 'zod';
import { biasTee, tuneHz, usbIds } from '../config-fields.js';

export const rtlsdrSchema = z.strictObject({
  driver: z.literal('rtlsdr'),
  usbIds: usbIds.default(['0bda:2832', '0bda:2838']),
  gainDb: z.number().min(0).max(50).default(20).describe('Always fixed: automatic gain would modulate the echoes.'),
  correctionPpm: z.int().min(-488).max(488).default(0),
  tuneHz,
  settleSeconds: z
    .number()
    .min(0)
    .max(10)
    .default(0.25)
    .describe('rtl_tcp: samples to drop while the settings take hold.'),
  biasTee,
});

export type RtlsdrConfig = z.output<typeof rtlsdrSchema>;
