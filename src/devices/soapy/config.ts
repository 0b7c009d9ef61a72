import * as z from 'zod';
import { LIMITS } from '../../core/limits.js';
import { tuneHz } from '../config-fields.js';

export const soapySchema = z.strictObject({
  driver: z.literal('soapy'),
  tuneHz,
  gainDb: z.number().optional().describe('Overall, which the module shares among its stages.'),
  gainsDb: z.record(z.string(), z.number()).optional().describe('By the name of each stage.'),
  antenna: z.string().optional(),
  clockSource: z.string().optional(),
  filterHz: z.number().positive().optional(),
  receiveChannels: z
    .array(z.int().min(0).max(63))
    .min(1)
    .max(LIMITS.channels)
    .optional()
    .describe('H, then V. By default 0, and 1 with two channels.'),
});

export type SoapyConfig = z.output<typeof soapySchema>;
