import type * as z from 'zod';
import type { Flag } from '../core/flag.js';
import type { Feed } from '../profile/feed.js';
import type { Settings } from '../profile/settings.js';
import type { ByteReader } from './byte-reader.js';

export interface RecordingChoice {
  /** Which series of a file that holds several: a name in a SigMF archive, an A121's session/group/sensor, or an IWRF radar id. */
  readonly entry?: string;
  /** Which subsweep of an A121 recording. By default all are kept, side by side. */
  readonly subsweep?: number;
  /** Which channel of a SigMF or WAV recording to read, counted from 0. */
  readonly channel?: number;
  /** Which to read beside it, as V. */
  readonly channelV?: number;
  /** Read each two real channels as I and Q. */
  readonly realPairs?: boolean;
}

export interface OpenRequest extends RecordingChoice {
  /** What the user has said: the flags over the profile. */
  readonly given?: Settings;
  /** Has the first look at bare samples and text, which may be the frames of the profile's digitizer. */
  openFramed?(reader: ByteReader): Promise<Feed | undefined>;
  /** Ends the wait for a stream's first bytes. */
  readonly signal?: AbortSignal;
}

/** How much of its start a format may look at. */
export const HEAD_BYTES = 262;

export const startsWith = (head: Buffer, signature: string): boolean =>
  head.toString('latin1', 0, signature.length) === signature;

/** All that the rest of the program knows of a kind of recording. A large reader is imported when it opens one. */
export interface RecordingFormat {
  readonly name: string;
  /** A file with such a name, which no format recognises, is damaged and not bare I/Q. */
  readonly extension?: string;
  /** What one that cannot be read from a pipe needs: a file as it lies on the disk, or bytes that can be read twice. */
  readonly needs?: 'file' | 'rereading';
  /** True if it may fix more channels than can be processed, for the user to choose from. */
  readonly hasChannels?: boolean;
  /** True if several files of it, end to end, are one stream. */
  readonly isStream?: boolean;
  readonly flags?: readonly (Flag & { readonly schema: z.ZodType })[];
  /** For a recording of several files: opens it, if this path is one of them or their stem. */
  openByPath?(path: string, request: OpenRequest): Feed | Promise<Feed> | undefined;
  recognises(head: Buffer, name: string): boolean;
  open(reader: ByteReader, request: OpenRequest): Promise<Feed>;
}
