import type * as z from 'zod';
import type { Flag } from '../core/flag.js';
import type { Feed } from '../profile/feed.js';
import type { ByteReader } from './byte-reader.js';

export interface RecordingChoice {
  /** Which series of a file that holds several: a name in a SigMF archive, an A121's session/group/sensor, or an IWRF radar id. */
  readonly entry?: string;
  /** Which subsweep of an A121 recording. By default all are kept, side by side. */
  readonly subsweep?: number;
}

/** How much of its start a format may look at. */
export const HEAD_BYTES = 262;

/** All that the rest of the program knows of a kind of recording. A large reader is imported when it opens one. */
export interface RecordingFormat {
  readonly name: string;
  /** A file with such a name, which no format recognises, is damaged and not bare I/Q. */
  readonly extension?: string;
  /** True for one that cannot be read front to back, and so not from a pipe or from memory. It is opened by name. */
  readonly needsFile?: boolean;
  readonly flags?: readonly (Flag & { readonly schema: z.ZodType })[];
  /** For a recording of several files: opens it, if this path is one of them or their stem. */
  openByPath?(path: string): Feed | undefined;
  recognises(head: Buffer, name: string): boolean;
  open(reader: ByteReader, choice: RecordingChoice): Promise<Feed>;
}
