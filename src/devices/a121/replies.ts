// What the exploration server's replies hold.
import * as z from 'zod';
import { warning } from '../../core/events.js';
import type { A121FrameClock } from '../../recordings/a121/frames.js';
import type { Session } from '../driver.js';
import type { Message } from './message-parser.js';
import type { SweepPlan } from './setup.js';

const USUAL_STEP_METRES = 0.0025;

const ofOneSensor = <Schema extends z.ZodType>(schema: Schema) => z.tuple([z.tuple([schema])]);
export const systemSchema = z.looseObject({
  system_info: z.looseObject({
    rss_version: z.string(),
    sensor: z.literal('a121'),
    ticks_per_second: z.number().positive(),
    max_baudrate: z.int().positive().nullish(),
  }),
});
const frameLength = z.int().min(1).max(4095);
export const setupSchema = z.looseObject({
  metadata: ofOneSensor(
    z.looseObject({
      frame_data_length: frameLength,
      sweep_data_length: frameLength,
      base_step_length_m: z.number().positive(),
      max_sweep_rate: z.number().optional(),
    }),
  ),
});
const resultSchema = ofOneSensor(
  z.looseObject({
    tick: z.int(),
    data_saturated: z.boolean().optional(),
    frame_delayed: z.boolean().optional(),
    calibration_needed: z.boolean().optional(),
  }),
);

/** A reply has no checksum, and one that has lost a digit still reads as JSON. */
export function fitsPlan(reply: unknown, { sweeps, points }: SweepPlan): boolean {
  const metadata = setupSchema.safeParse(reply).data?.metadata[0][0];
  return (
    metadata?.sweep_data_length === points &&
    metadata.frame_data_length === sweeps * points &&
    Math.abs(metadata.base_step_length_m / USUAL_STEP_METRES - 1) < 0.05
  );
}

/** Turns result messages into samples and gaps. */
export function resultReader(
  session: Pick<Session, 'emit' | 'count'>,
  clock: A121FrameClock,
  frameBytes: number,
): (message: Message) => void {
  let isDamaged = false;
  let hasAskedForCalibration = false;
  return ({ header, payload, followsGarbage }) => {
    isDamaged ||= followsGarbage;
    if (!('result_info' in header) || payload.length === 0) return;
    const info = resultSchema.safeParse(header.result_info).data?.[0][0];
    if (!info || payload.length !== frameBytes) {
      isDamaged = true;
      return;
    }
    if (info.data_saturated) session.count('saturated frame');
    if (info.calibration_needed && !hasAskedForCalibration) {
      hasAskedForCalibration = true;
      session.emit(warning('The A121 has changed temperature and asks to be calibrated. Restart the run to do so.'));
    }
    for (const item of clock.frame(payload, info.tick, info.frame_delayed ?? false, isDamaged ? 'garbage' : undefined))
      session.emit(item);
    isDamaged = false;
  };
}
