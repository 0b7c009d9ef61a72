// The kinds of value that the parts of a scene share.
import * as z from 'zod';

const MOST_PARTS = 64;

export const index = z.int().min(0);
export const level = z.number().min(-200).max(200).describe('Power, with full scale 0 dB.');
export const velocity = z.number().min(-1e5).max(1e5).describe('Positive away from the radar.');
export const width = z.number().min(0).max(1e4);
export const span = z.tuple([index, index]).optional().describe('The first and the last gate; by default all.');
export const angle = z.number().min(0).max(360);
/** How an echo looks in the second channel, if there is one. */
export const polarimetry = {
  zdrDb: z.number().default(0),
  phidpDeg: z.number().default(0),
  ldrDb: z.number().optional().describe('In a cross-polar channel; −25 unless set.'),
  rhohv: z.number().min(0).max(1).default(0.99),
};
export const listOf = <Part extends z.ZodType>(part: Part) => z.array(part).max(MOST_PARTS);
export const parts = <Part extends z.ZodType>(part: Part) => listOf(part).default([]);

/** One value, or several spread evenly from the first gate to the last and joined by straight lines. */
export const alongRange = (value: z.ZodNumber) => z.union([value, z.array(value).min(1).max(1024)]);
