import * as z from 'zod';
import { FaultError } from '../core/errors.js';
import type { GapCause } from '../core/events.js';
import { validate } from '../profile/validate.js';
import { META, stemOf } from '../recordings/sigmf/metadata.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openBytes, openRadar, type SourceInput } from '../sources/open.js';
import {
  pathSchema,
  pathsSchema,
  type SourceOptions,
  signalSchema,
  sourceOptionsSchema,
  warningsTo,
} from '../sources/options.js';
import { Capture, type Position } from './capture.js';
import { checkUnused } from './part.js';

export interface CaptureOptions extends Omit<SourceOptions, 'ready'> {
  /** Writes NAME.sigmf-meta and NAME.sigmf-data, which must not exist. */
  readonly out: string | URL;
  /** Also process, in another thread, into these outputs. */
  readonly process?: string | URL | readonly (string | URL)[];
  /** Start NAME-0002, NAME-0003, … after each this much. */
  readonly rotateBytes?: number;
  readonly rotateSeconds?: number;
  readonly position?: Position;
  /** A note to keep in the metadata. */
  readonly description?: string;
  /** Ends the capture in good order, as `durationSeconds` and `maxBytes` do. */
  readonly signal?: AbortSignal;
}

export interface CaptureSummary {
  /** The metadata file of each part. */
  readonly paths: readonly string[];
  readonly samples: number;
  /** Those that are known to be lost. A gap of unknown length adds none. */
  readonly lostSamples: number;
  readonly gaps: Partial<Record<GapCause, number>>;
  readonly clippedSamples: number;
}

const optionsSchema = sourceOptionsSchema.omit({ ready: true }).extend({
  out: pathSchema,
  process: pathsSchema.optional(),
  rotateBytes: z.number().positive().optional(),
  rotateSeconds: z.number().positive().optional(),
  position: z
    .strictObject({
      latitudeDeg: z.number().min(-90).max(90),
      longitudeDeg: z.number().min(-180).max(180),
      altitudeMetres: z.number().optional(),
    })
    .optional(),
  description: z.string().optional(),
  signal: signalSchema,
});

/** The radar must be known only if the capture is also processed. A lost device is waited for, by default for ever. */
export async function openForCapture(
  input: SourceInput,
  out: string,
  isProcessed: boolean,
  options: SourceOptions,
): Promise<ByteSource> {
  checkUnused(stemOf(out));
  const patient = { ...options, reconnectSeconds: options.reconnectSeconds ?? Number.POSITIVE_INFINITY };
  return isProcessed ? (await openRadar(input, patient)).source : openBytes(input, patient);
}

export const nothingCaptured = ({ feed }: ByteSource): FaultError =>
  new FaultError(`${feed.name} gave no samples, so nothing was written.`);

/** `pulsepair capture`, from code. */
export async function capture(input: SourceInput, options: CaptureOptions): Promise<CaptureSummary> {
  const { out, process } = validate(optionsSchema, options, 'The options of capture');
  const source = await openForCapture(input, out, process !== undefined, options);
  const run = new Capture(source, { ...options, out, process, onWarning: warningsTo(options) });
  await run.run();
  if (run.stems.length === 0) throw nothingCaptured(source);
  const { samples, lostSamples, gaps, clippedSamples } = run.meter;
  return { paths: run.stems.map((stem) => stem + META), samples, lostSamples, gaps, clippedSamples };
}
