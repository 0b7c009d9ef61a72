import * as z from 'zod';
import { pathOf } from '../core/paths.js';
import type { DeviceOverrides } from '../devices/catalogue.js';
import type { LiveOptions } from '../devices/live-feed.js';
import { type Settings, settingsSchema } from '../profile/settings.js';
import { functionSchema } from '../profile/validate.js';
import { RECORDING_FLAGS } from '../recordings/catalogue.js';
import type { RecordingChoice } from '../recordings/format.js';
import type { Extent } from './extent.js';
import type { ProfileInput } from './profile.js';

export interface SourceOptions extends RecordingChoice, LiveOptions, Extent {
  /** A shipped profile's name, the path of a file, or the profile itself. */
  readonly profile?: string | URL | ProfileInput;
  /** These override the profile, which overrides the recording's own metadata. */
  readonly settings?: Settings;
  /** These override the profile's "device", such as its gains. */
  readonly device?: DeviceOverrides;
  /** Replay at the recorded pace instead of flat out. */
  readonly realtime?: boolean;
  /** How many threads process dwells; by default, one for each core. The results are the same with any number. */
  readonly threads?: number;
  /** Back-pressure for a slow subscriber: the source waits for this promise before it reads on. */
  readonly ready?: () => Promise<unknown> | undefined;
  /** Hears what the command prints as warnings. By default they go to `process.emitWarning`. */
  onWarning?(message: string): void;
}

export const warningsTo = ({ onWarning }: SourceOptions): ((message: string) => void) =>
  onWarning ?? ((message) => process.emitWarning(message, 'PulsepairWarning'));

export const pathSchema = z
  .union([z.string().min(1), z.instanceof(URL)], 'must be a path or a file: URL')
  .transform(pathOf);
export const pathsSchema = z.preprocess((paths) => [paths].flat(), z.array(pathSchema).min(1));
export const signalSchema = z.instanceof(AbortSignal, { error: 'must be an AbortSignal' }).optional();

export const threadsSchema = z.int().min(1).max(256);

const upToEndless = z.custom((value) => typeof value === 'number' && value >= 0, 'must be a number, 0 or more');

/** Each function that opens a source extends this with its own options. A profile and a device are checked when read. */
export const sourceOptionsSchema = z
  .strictObject({
    profile: z.unknown(),
    settings: settingsSchema,
    device: z.looseObject({}),
    entry: z.string(),
    ...Object.fromEntries(RECORDING_FLAGS.map(({ key, schema }) => [key, schema])),
    durationSeconds: upToEndless,
    maxBytes: upToEndless,
    realtime: z.boolean(),
    threads: threadsSchema,
    timeoutSeconds: upToEndless,
    reconnectSeconds: upToEndless,
    ready: functionSchema,
    onWarning: functionSchema,
  })
  .partial();
