import type { Output, RunInfo } from '../pipeline/output.js';

/** All that the rest of the program knows of a kind of output. A large writer is imported when one is opened. */
export interface OutputFormat {
  readonly extensions: readonly string[];
  /** The files that it writes, where they are not just the one named. */
  filesOf?(path: string): string[];
  open(path: string, run: RunInfo): Promise<Output>;
}
