import type { Observable } from 'rxjs';
import { InputError } from '../core/errors.js';
import { counted } from '../core/quantity.js';
import type { Feed, SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { toResults } from './chain.js';
import { abandonAll, type Output } from './output.js';
import { Tally } from './tally.js';

/** What a run needs of its source. */
export interface RunSource {
  readonly feed: Feed;
  readonly settings: ResolvedSettings;
  observe(ready: () => Promise<void>): Observable<SourceItem>;
  close(): Promise<void>;
}

export interface RunHooks {
  onWarning?(message: string): void;
  /** Called after each piece of input. */
  onProgress?(tally: Tally): void;
  /** Aborting ends a live run in good order, and fails a replay, whose result would be incomplete. */
  readonly signal?: AbortSignal;
}

function noDwellError({ feed, settings }: RunSource, tally: Tally): InputError {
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
  source: RunSource,
  outputs: readonly Output[],
  hooks: RunHooks = {},
): Promise<Tally> {
  const { settings, feed } = source;
  const { signal, onWarning = () => {} } = hooks;
  const tally = new Tally();
  const keepIq = outputs.some((output) => output.needsIq);
  const stop = (): void => void source.close();
  const ready = async (): Promise<void> => {
    if (signal?.aborted) stop();
    hooks.onProgress?.(tally);
    for (const output of outputs) await output.drained?.();
  };

  feed.reuseMemory?.();
  signal?.addEventListener('abort', stop);
  try {
    await source
      .observe(ready)
      .pipe(toResults(feed.name, settings, tally, { keepIq, onWarning }))
      .forEach((result) => {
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
