// The parts of a scene that spoil samples. The truth leaves them all out.
import * as z from 'zod';
import { angle, index, level, span } from './scene-values.js';

/** How a transmitter other than the radar's own is heard. */
const reception = {
  sectorsDeg: z
    .array(z.tuple([angle, angle]))
    .max(64)
    .optional()
    .describe('In a scan: it is heard only from each first azimuth clockwise to the second.'),
  verticalDb: z.number().min(-200).max(200).default(0).describe('With two channels: its power in V, over that in H.'),
};

export const interfererSchema = z
  .strictObject({
    powerDb: level,
    phase: z
      .enum(['random', 'steady'])
      .default('random')
      .describe('random: new for each pulse. steady: one oscillator.'),
    frequencyOffsetHz: z.number().default(0),
    gates: span,
    ...reception,
    hits: z.array(index).max(4096).optional().describe('The hits of every dwell that it spoils, counted from 0.'),
    share: z.number().min(0).max(1).optional().describe('The chance that any one sample is spoiled.'),
    prtSeconds: z.number().min(1e-6).optional().describe('Its own time between pulses.'),
    pulseWidthSeconds: z.number().positive().optional(),
  })
  .refine(
    ({ hits, share, prtSeconds, pulseWidthSeconds }) =>
      [hits, share, prtSeconds].filter((way) => way !== undefined).length === 1 && !prtSeconds === !pulseWidthSeconds,
    'needs exactly one of "hits", "share", or "prtSeconds" with "pulseWidthSeconds"',
  );

export const linkSchema = z
  .strictObject({
    powerDb: level.describe('Mean power during a packet, with full scale 0 dB.'),
    duty: z.number().positive().max(1).describe('The share of the time that it is on. 1 is continuous white noise.'),
    packetSeconds: z.number().positive().optional().describe('The mean length of a packet.'),
    ...reception,
  })
  .refine(({ duty, packetSeconds }) => duty === 1 || packetSeconds, 'needs "packetSeconds", unless its "duty" is 1');

export const carrierSchema = z.strictObject({
  powerDb: level,
  frequencyOffsetHz: z.number().describe('From the frequency that the receiver is tuned to.'),
  ...reception,
});

export const blankingSchema = z
  .strictObject({
    hits: z.array(index).min(1).max(4096).describe('The hits of every dwell that are weakened, counted from 0.'),
    depthDb: z.number().positive().max(400).describe('How much weaker they are.'),
    of: z
      .enum(['all', 'echo'])
      .default('all')
      .describe('all: the receiver is blanked, with its noise and any interference. echo: the transmitter is.'),
  })
  .describe('Weakens some hits of every dwell.');

export type Interferer = z.output<typeof interfererSchema>;
export type Link = z.output<typeof linkSchema>;
export type Carrier = z.output<typeof carrierSchema>;
