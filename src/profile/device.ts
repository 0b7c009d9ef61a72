// The "device" part of a profile: which driver, and how it sets the device up.
import * as z from 'zod';
import { framingSchema, hexSchema } from './framing.js';

const usbIds = z
  .array(z.string().regex(/^[0-9a-f]{4}:[0-9a-f]{4}$/i, 'must be like "1d50:6089"'))
  .describe('Used to find the device, and by `pulsepair devices`.');
const baudRate = z.int().min(50).max(50e6);
const biasTee = z.boolean().default(false).describe('Power on the antenna port.');
const tuneHz = z
  .number()
  .positive()
  .optional()
  .describe('Behind a frequency converter: where to tune, if not to the carrier.');
const inSteps = (step: number, most: number) =>
  z.int().min(0).max(most).multipleOf(step, `must be a multiple of ${step}`);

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

const digitizer = z.strictObject({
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
  framing: framingSchema,
});

const idleState = z.enum(['deep_sleep', 'sleep', 'ready']).default('ready');

const a121 = z.strictObject({
  driver: z.literal('a121'),
  usbIds: usbIds.default([]),
  baudRate: baudRate.default(2_000_000).describe("Lowered to the module's own limit."),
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

/** The K-LD7 names each of these by its place in the list. */
export const KLD7_BAUD_RATES = [115_200, 460_800, 921_600, 2_000_000, 3_000_000] as const;
export const KLD7_TOP_SPEEDS_KMH = [12.5, 25, 50, 100] as const;
export const KLD7_TOP_RANGES_METRES = [5, 10, 30, 100] as const;

const kld7 = z.strictObject({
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

export const HACKRF_USB_IDS = ['1d50:6089', '1d50:604b', '1d50:cc15'];
export const HACKRF_FILTERS_HZ = [1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28].map(
  (mhz) => mhz * 1e6,
);

const hackrf = z.strictObject({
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

const rtlsdr = z.strictObject({
  driver: z.literal('rtlsdr'),
  usbIds: usbIds.default(['0bda:2832', '0bda:2838']),
  gainDb: z.number().min(0).max(50).default(20).describe('Always fixed: automatic gain would modulate the echoes.'),
  correctionPpm: z.int().min(-488).max(488).default(0),
  tuneHz,
  settleSeconds: z
    .number()
    .min(0)
    .max(10)
    .default(0)
    .describe('rtl_tcp: samples to drop while the settings take hold.'),
  biasTee,
});

const iwrf = z.strictObject({ driver: z.literal('iwrf') });

export const deviceSchema = z.discriminatedUnion('driver', [digitizer, a121, kld7, hackrf, rtlsdr, iwrf]);

export type DeviceConfig = z.output<typeof deviceSchema>;
export type DriverName = DeviceConfig['driver'];
export type ConfigOf<Name extends DriverName> = Extract<DeviceConfig, { driver: Name }>;

/** Overrides for the keys of a profile's "device". */
export type DeviceOverrides = { [Name in DriverName]: Partial<Omit<ConfigOf<Name>, 'driver'>> }[DriverName];
