import * as z from 'zod';
import { baudRate, usbIds } from '../config-fields.js';
import { framingSchema, hexSchema } from './framing.js';

const commands = z
  .array(
    z.union(
      [
        z.strictObject({ text: z.string().max(1024) }),
        z.strictObject({ hex: hexSchema }),
        z.strictObject({ waitSeconds: z.number().min(0).max(30) }),
      ],
      'must have one of "text", "hex" or "waitSeconds"',
    ),
  )
  .max(64)
  .default([]);

export const digitizerSchema = z.strictObject({
  driver: z.literal('digitizer'),
  usbIds: usbIds.default([]),
  baudRate: baudRate.default(115_200),
  parity: z.enum(['none', 'even', 'odd']).default('none'),
  stopBits: z.literal([1, 2]).default(1),
  rtscts: z.boolean().default(false),
  usbInterface: z.int().min(0).max(255).default(0),
  inEndpoint: z.int().min(0x81).max(0x8f).default(0x81),
  outEndpoint: z.int().min(0x01).max(0x0f).default(0x01),
  start: commands,
  stop: commands,
  framing: framingSchema.optional().describe('Without it, the link carries bare samples.'),
});

export type DigitizerConfig = z.output<typeof digitizerSchema>;
