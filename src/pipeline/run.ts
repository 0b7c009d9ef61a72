import { availableParallelism } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import type { Observable } from 'rxjs';
import type { Feed, SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { toResults } from './chain.js';
import { NoDwellError } from './no-dwell.js';
import { abandonAll, type Output } from './output.js';
import { Processor } from './processor.js';
import { Tally } from './tally.js';
import { DwellPool } from './threads/pool.js';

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
  /** Aborting ends a live or piped run in good order, and fails a replay, whose result would be incomplete. */
  readonly signal?: AbortSignal;
  /** By default, one for each core. */
  readonly threads?: number;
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
  const { signal, threads = availableParallelism() } = hooks;
  const onWarning = (message: string): void => {
    // An input that we stop reading ends wherever it happens to be, which every reader takes for truncation.
    if (!(signal?.aborted && message.includes('truncated'))) hooks.onWarning?.(message);
  };
  const tally = new Tally();
  const isFleeting = feed.isLive || feed.isPipe;
  const keepIq = outputs.some((output) => output.needsIq);
  // Cleaned samples are too large to send back from another thread.
  const pool = new DwellPool(settings, {
    threads: keepIq ? 1 : threads,
    isServing: isMainThread && Boolean(feed.isLive),
  });
  const stop = (): void => void source.close();
  const ready = async (): Promise<void> => {
    if (signal?.aborted) stop();
    hooks.onProgress?.(tally);
    await pool.drained();
    for (const output of outputs) await output.drained?.();
  };

  const processor = new Processor();
  feed.reuseMemory?.(() => processor.lendInlet());
  signal?.addEventListener('abort', stop);
  try {
    await source
      .observe(ready)
      .pipe(toResults(feed.name, settings, tally, { keepIq, processor, pool, onWarning }))
      .forEach((result) => {
        for (const output of outputs) output.write(result);
      });
    if (!(isFleeting && tally.dwells > 0) && !feed.isLive) signal?.throwIfAborted();
    if (tally.dwells === 0) throw new NoDwellError(feed.name, settings, tally);
    for (const output of outputs) await output.finish?.(true);
    return tally;
  } catch (error) {
    // What a device or a pipe gave before it failed cannot be had again.
    if (isFleeting && tally.dwells > 0) await salvage(outputs, onWarning);
    else await abandonAll(outputs);
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
    await source.close();
  }
}
