import type { GapCause } from '../core/events.js';
import { type RunHooks, runToOutputs } from '../pipeline/run.js';
import type { Tally } from '../pipeline/tally.js';
import { validate } from '../profile/validate.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openRadar, type SourceInput } from '../sources/open.js';
import { pathsSchema, type SourceOptions, signalSchema, sourceOptionsSchema, warningsTo } from '../sources/options.js';
import { openOutputs } from './open.js';

export interface WriteOptions extends Omit<SourceOptions, 'ready'> {
  /** The ending of each name chooses its format, as for `--out`. */
  readonly out: string | URL | readonly (string | URL)[];
  /** Ends a device's or a stream's run in good order. A replay is abandoned, and leaves no file. */
  readonly signal?: AbortSignal;
}

export interface WriteSummary {
  readonly dwells: number;
  readonly pulses: number;
  /** Those that are known to be lost. A gap of unknown length adds none. */
  readonly lostPulses: number;
  readonly gaps: Partial<Record<GapCause, number>>;
  readonly clippedSamples: number;
  /** Of all samples, from 0 to 1. */
  readonly flaggedShare: number;
}

const optionsSchema = sourceOptionsSchema.omit({ ready: true }).extend({ out: pathsSchema, signal: signalSchema });

/** The source is closed afterwards, whatever happens. */
export async function writeSource(source: ByteSource, paths: readonly string[], hooks: RunHooks): Promise<Tally> {
  try {
    return await runToOutputs(source, await openOutputs(paths, { ...source, onWarning: hooks.onWarning }), hooks);
  } finally {
    await source.close();
  }
}

/** `pulsepair process --out`, from code. */
export async function writeOutputs(input: SourceInput, options: WriteOptions): Promise<WriteSummary> {
  const { out } = validate(optionsSchema, options, 'The options of writeOutputs');
  const { source } = await openRadar(input, options);
  const { signal, threads } = options;
  const tally = await writeSource(source, out, { signal, threads, onWarning: warningsTo(options) });
  const { dwells, pulses, lostPulses, gaps, clippedSamples, flaggedShare } = tally;
  return { dwells, pulses, lostPulses, gaps, clippedSamples, flaggedShare };
}
