import * as z from 'zod';
import { baudRate, usbIds } from '../config-fields.js';

const idleState = z.enum(['deep_sleep', 'sleep', 'ready']).default('ready');

export const a121Schema = z.strictObject({
  driver: z.literal('a121'),
  usbIds: usbIds.default([]),
  baudRate: baudRate.default(2_000_000).describe("Lowered to the module's own limit."),
  rtscts: z.boolean().default(true).describe('Turn it off for a module with no RTS and CTS wires.'),
  sensorId: z.int().min(1).default(1),
  sweepsPerFrame: z.int().min(1).max(4095).optional().describe('By default, the hits of a dwell.'),
  continuousSweeps: z.boolean().default(false),
  doubleBuffering: z.boolean().default(false),
  frameRateHz: z.number().min(0).default(0).describe('0 is as fast as possible.'),
  idleState,
  startPoint: z.int().default(80).describe('Gate 0, in steps of about 2.5 mm.'),
  stepLength: z
    .int()
    .min(1)
    .refine((step) => 24 % step === 0 || step % 24 === 0, 'must divide 24 or be a multiple of it')
    .default(12),
  pulseProfile: z.int().min(1).max(5).default(3),
  hwaas: z.int().min(1).max(511).default(8),
  receiverGain: z.int().min(0).max(23).default(16),
  prf: z.enum(['19_5_MHz', '15_6_MHz', '13_0_MHz', '8_7_MHz', '6_5_MHz', '5_2_MHz']).default('15_6_MHz'),
});

export type A121Config = z.output<typeof a121Schema>;
