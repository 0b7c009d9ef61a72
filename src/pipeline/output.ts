import type { Feed } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { ProcessedDwell } from './processor.js';

/** What an output may know of its run before the first dwell. */
export interface RunInfo {
  readonly feed: Pick<Feed, 'name' | 'description' | 'startTime' | 'isLive' | 'paths' | 'packets'>;
  onWarning?(message: string): void;
  readonly settings: ResolvedSettings;
}

/** Somewhere for results to go. */
export interface Output {
  /** True for an output that needs the cleaned samples, which cost a copy. */
  readonly needsIq?: boolean;
  /** The samples of `result.dwell` are valid only during the call. Everything else may be kept. */
  write(result: ProcessedDwell): void;
  /** Resolves when the output can take more. */
  drained?(): Promise<void>;
  /** After a fault the result is kept, but replaces no earlier one; then this returns the name that it has. */
  finish?(isComplete: boolean): Promise<string | undefined>;
  /** Called instead of `finish` when the run fails. */
  abandon?(): Promise<void>;
}

export async function abandonAll(outputs: readonly Output[]): Promise<void> {
  await Promise.allSettled(outputs.map((output) => output.abandon?.()));
}
