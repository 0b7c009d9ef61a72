import { InputError } from '../core/errors.js';
import { counted } from '../core/quantity.js';
import { detectorNamed } from '../interference/catalogue.js';
import { toDwells } from '../pipeline/chain.js';
import { cleanDwell, processDwell } from '../pipeline/process.js';
import { Tally } from '../pipeline/tally.js';
import type { ByteSource } from '../sources/byte-source.js';
import { abandonAll } from './open.js';
import type { Output } from './output.js';

export interface RunHooks {
  onWarning?(message: string): void;
  /** Called after each piece of input. */
  onProgress?(tally: Tally): void;
  /** Aborting ends a live run in good order, and fails a replay, whose result would be incomplete. */
  readonly signal?: AbortSignal;
}

function noDwellError({ feed, settings }: ByteSource, tally: Tally): InputError {
  if (tally.samples === 0) return new InputError(`${feed.name} is empty: it holds no samples.`);
  if (settings.sync === 'burst' && tally.pulses === 0) {
    return new InputError(
      `${feed.name} has no pulse train within 500 ppm of --prt. \`pulsepair inspect\` estimates the period, if there is one.`,
    );
  }
  const pulses = counted(tally.pulses, 'whole pulse');
  return new InputError(
    `${feed.name} gave ${pulses}, and no unbroken run of ${settings.hits} for a dwell. Check --gates and --hits.`,
  );
}

async function salvage(outputs: readonly Output[], onWarning: (message: string) => void): Promise<void> {
  for (const output of outputs) {
    const keptAs = await output.finish?.(false).catch(() => abandonAll([output]));
    if (keptAs) onWarning(`The results so far are in ${keptAs}.`);
  }
}

/** Processes a source to its end, as its settings say, reading only as fast as the outputs drain. */
export async function runToOutputs(
  source: ByteSource,
  outputs: readonly Output[],
  hooks: RunHooks = {},
): Promise<Tally> {
  const { settings, feed } = source;
  const { signal, onWarning = () => {} } = hooks;
  const tally = new Tally();
  const detector = detectorNamed(settings.detector, settings);
  const keepIq = outputs.some((output) => output.needsIq);
  const stop = (): void => void source.close();
  const ready = async (): Promise<void> => {
    if (signal?.aborted) stop();
    hooks.onProgress?.(tally);
    for (const output of outputs) await output.drained?.();
  };

  if (settings.censor?.includes('interference') && !detector.weighted)
    onWarning(`Only robust marks interference, so with detector ${detector.name} there is none to censor.`);
  feed.reuseMemory?.();
  signal?.addEventListener('abort', stop);
  try {
    await source
      .observe(ready)
      .pipe(toDwells(feed.name, tally, onWarning))
      .forEach((dwell) => {
        const result = processDwell(dwell, detector, settings, keepIq);
        tally.countDwell(result, (cleaner = detector) => cleanDwell(dwell, cleaner, settings));
        for (const output of outputs) output.write(result);
      });
    if (!feed.isLive) signal?.throwIfAborted();
    if (tally.dwells === 0) throw noDwellError(source, tally);
    for (const output of outputs) await output.finish?.(true);
    return tally;
  } catch (error) {
    // What a device gave before it failed cannot be had again.
    if (feed.isLive && tally.dwells > 0) await salvage(outputs, onWarning);
    else await abandonAll(outputs);
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
    await source.close();
  }
}
