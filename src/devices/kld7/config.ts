import * as z from 'zod';
import { usbIds } from '../config-fields.js';

/** The K-LD7 names each of these by its place in the list. */
export const KLD7_BAUD_RATES = [115_200, 460_800, 921_600, 2_000_000, 3_000_000] as const;
export const KLD7_TOP_SPEEDS_KMH = [12.5, 25, 50, 100] as const;
export const KLD7_TOP_RANGES_METRES = [5, 10, 30, 100] as const;

export const kld7Schema = z.strictObject({
  driver: z.literal('kld7'),
  usbIds: usbIds.default([]),
  baudRate: z.literal(KLD7_BAUD_RATES).default(2_000_000),
  topSpeedKmh: z.literal(KLD7_TOP_SPEEDS_KMH).default(100).describe('Sets the sample rate.'),
  topRangeMetres: z.literal(KLD7_TOP_RANGES_METRES).default(10),
  block: z
    .int()
    .min(0)
    .max(2)
    .default(0)
    .describe('0: receiver 1. 1: receiver 2. 2: receiver 1 at the second frequency.'),
});

export type Kld7Config = z.output<typeof kld7Schema>;
