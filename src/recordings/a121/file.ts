// Recordings of Acconeer's Exploration Tool. A sweep is a pulse, and a point is a gate.
import { setImmediate } from 'node:timers/promises';
import * as z from 'zod';
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { formatQuantity } from '../../core/quantity.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import { validate } from '../../profile/validate.js';
import { chooseEntry } from '../entries.js';
import type { Hdf5File } from '../hdf5.js';
import { A121_SETTINGS, A121FrameClock, type A121Timing, subsweepRanges } from './frames.js';

const READ_BYTES = 2 ** 22;
const MOST_FRAMES_A_READ = 4096;

const rate = z.number().min(0).nullish();
const sensorSchema = z.looseObject({
  sweep_rate: rate,
  frame_rate: rate,
  continuous_sweep_mode: z.boolean().optional(),
  subsweeps: z
    .array(z.looseObject({ start_point: z.int(), num_points: z.int().min(1).max(LIMITS.gates), step_length: z.int() }))
    .min(1)
    .max(16),
});
const sessionSchema = z.looseObject({ groups: z.array(z.record(z.string(), sensorSchema)), update_rate: rate });
const entrySchema = z.looseObject({ base_step_length_m: z.number().positive().default(0.0025), max_sweep_rate: rate });
const serverSchema = z.looseObject({ ticks_per_second: z.number().positive() });

interface Entry {
  readonly session: string;
  readonly group: number;
  readonly sensor: string;
  readonly path: string;
}

const numbered = (names: string[], prefix: string): number[] =>
  names
    .filter((name) => name.startsWith(prefix))
    .map((name) => Number(name.slice(prefix.length)))
    .sort((a, b) => a - b);

/** Keyed by session/group/sensor. Old files have one `session`; new ones have `sessions`, and a link by the old name. */
function listEntries(file: Hdf5File): Map<string, Entry> {
  const sessions = numbered(file.children('sessions'), 'session_').map((index) => `sessions/session_${index}`);
  const entries = new Map<string, Entry>();
  for (const [index, session] of (sessions.length > 0 ? sessions : ['session']).entries()) {
    for (const group of numbered(file.children(session), 'group_')) {
      for (const name of file.children(`${session}/group_${group}`)) {
        const path = `${session}/group_${group}/${name}`;
        const sensor = file.text(`${path}/sensor_id`);
        entries.set(`${index}/${group}/${sensor}`, { session, group, sensor, path });
      }
    }
  }
  if (entries.size === 0) throw new InputError(`${file.path} is HDF5, but not an Acconeer A121 recording.`);
  return entries;
}

function frameShape(file: Hdf5File, path: string): number[] {
  const { shape, size, compound_type } = file.layout(path);
  const members = compound_type?.members.map((member) => `${member.name}:${member.size}:${member.littleEndian}`).join();
  if (shape?.length !== 3 || size !== 4 || members !== 'real:2:true,imag:2:true') {
    throw new InputError(`${file.path}: ${path} is not frames of 16-bit real and imag.`);
  }
  if (shape[1] < 1 || shape[1] * shape[2] > LIMITS.dwellSamples) {
    throw new InputError(
      `${file.path} has frames of ${shape[1]} × ${shape[2]} samples, and the limit is ${LIMITS.dwellSamples}.`,
    );
  }
  return shape;
}

export function a121Feed(file: Hdf5File, choice: { entry?: string; subsweep?: number }): Feed {
  const name = file.path;
  const entry = chooseEntry(name, 'series (session/group/sensor)', listEntries(file), choice.entry);
  const session = validate(sessionSchema, file.json(`${entry.session}/session_config`), `${name}: session_config`);
  const sensor = validate(sensorSchema, session.groups[entry.group]?.[entry.sensor], `${name}: sensor ${entry.sensor}`);
  const metadata = validate(entrySchema, file.json(`${entry.path}/metadata`), `${name}: metadata`);
  const server = validate(serverSchema, file.json('server_info'), `${name}: server_info`);
  const result = `${entry.path}/result`;
  const [frames, sweeps, points] = frameShape(file, `${result}/frame`);

  const subsweeps = sensor.subsweeps.map((subsweep) => subsweepRanges(subsweep, metadata.base_step_length_m));
  if (subsweeps.flat().length !== points)
    throw new InputError(`${name}: its subsweeps do not add up to its ${points} points.`);
  const ranges = choice.subsweep === undefined ? subsweeps.flat() : subsweeps[choice.subsweep];
  if (!ranges) throw new InputError(`${name} has subsweeps 0 to ${subsweeps.length - 1}, not ${choice.subsweep}.`);
  const firstPoint = subsweeps.slice(0, choice.subsweep ?? 0).flat().length;

  // With one sweep a frame, the frames themselves are the pulses.
  const pulseRateHz = sweeps === 1 ? sensor.frame_rate || session.update_rate || sensor.sweep_rate : sensor.sweep_rate;
  const timing: A121Timing = {
    sweeps,
    isContinuous: sweeps === 1 || Boolean(sensor.continuous_sweep_mode),
    prtSeconds: pulseRateHz ? 1 / pulseRateHz : undefined,
    ticksPerSecond: server.ticks_per_second,
  };
  const frameBytes = 4 * sweeps * ranges.length;

  async function* items(): AsyncGenerator<FeedItem> {
    const clock = new A121FrameClock(timing);
    const framesPerRead = Math.min(MOST_FRAMES_A_READ, Math.ceil(READ_BYTES / frameBytes));
    for (let first = 0; first < frames; first += framesPerRead) {
      const end = Math.min(frames, first + framesPerRead);
      const bytes = file.block(`${result}/frame`, [first, 0, firstPoint], [end - first, sweeps, ranges.length]);
      const [ticks, delayed, saturated] = ['tick', 'frame_delayed', 'data_saturated'].map((list) =>
        file.numbers(`${result}/${list}`, first, end),
      );
      if (saturated.includes(1)) yield warning(`${name} has frames that the sensor marked as saturated.`);
      for (let k = 0; k < end - first; k++) {
        yield* clock.frame(bytes.subarray(k * frameBytes, (k + 1) * frameBytes), ticks[k], delayed[k] === 1);
      }
      await setImmediate();
    }
  }

  const fastest = sweeps > 1 && metadata.max_sweep_rate;
  const guess = fastest
    ? `, so the sensor ran as fast as it could: about ${formatQuantity(1 / fastest, 's', 4)} a sweep`
    : '';
  return {
    name,
    description: `Acconeer A121, ${frames} frames of ${sweeps} sweeps`,
    fixed: {
      format: 'ci16_le',
      channels: 1,
      sync: 'none',
      gates: ranges.length,
      pulsesPerFrame: timing.isContinuous ? undefined : sweeps,
    },
    stated: {
      ...A121_SETTINGS,
      prtSeconds: timing.prtSeconds,
      gateRangesMetres: ranges,
      hits: sweeps >= LIMITS.fewestHits ? Math.min(sweeps, LIMITS.hits) : undefined,
    },
    hints: { prtSeconds: `The recording fixes no sweep rate${guess}.` },
    sampleBytes: frames * frameBytes,
    items: items(),
    close: async () => file.close(),
  };
}

export const isA121 = (file: Hdf5File): boolean =>
  file.has('server_info') || ['session', 'sessions/session_0'].some((group) => file.has(`${group}/session_config`));
