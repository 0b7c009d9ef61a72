// What a source delivers. The settings are defined in profile/, so here their type is a parameter.
import type { StreamEvent } from './events.js';
import type { Stamps } from './stamps.js';

/** Samples in the feed's own format. They may be cut anywhere, unless they have stamps: then they are whole pulses. */
export interface SampleBytes {
  readonly kind: 'bytes';
  readonly bytes: Uint8Array;
  readonly stamps?: Stamps;
}

/** What a recording or a device says about itself. */
export interface OwnSettingsOf<Settings> {
  /** Facts about the bytes, which nothing can override. */
  readonly fixed: Settings;
  /** Metadata, which a profile or a flag may correct. */
  readonly stated: Settings;
  /** What a device really does when asked for the user's settings, such as its true sample rate. */
  readonly actual?: Settings;
}

export type FeedItemOf<Settings> = SampleBytes | StreamEvent | ({ readonly kind: 'retune' } & OwnSettingsOf<Settings>);

/** A stretch of a source's own bytes. */
export interface Packet {
  /** Counts up through the stream. A pulse has its packet's number as a stamp. */
  readonly number: number;
  readonly bytes: Buffer;
  /** True for one that a file of its format must begin with. */
  readonly opensFile?: boolean;
  /** For a pulse: changes one sample in `bytes`, given as the pipeline sees it. */
  replace?(channel: number, gate: number, i: number, q: number): void;
}

export interface PacketTap {
  /** The name of the format that they are in. */
  readonly format: string;
  /** Hears of every packet from the first, if it is called before the items are read. */
  listen(listener: (packet: Packet) => void): void;
}

export type Incident =
  | 'short read'
  | 'empty read'
  | 'counter wrap'
  | 'saturated frame'
  | 'run of stray bytes'
  | 'repeated datagram'
  | 'reordered datagram'
  | 'late datagram';

export interface LinkHealth {
  isConnected: boolean;
  /** From the loss of a device until its next samples. */
  isLost?: boolean;
  /** True if it was still streaming when its reader stopped. */
  isCutOff?: boolean;
  /** Oddities that lost nothing, and so break no dwell. */
  readonly incidents: Partial<Record<Incident, number>>;
  /** How a digitizer's frames differ from its profile, in words. */
  readonly misfits?: string[];
}

/** The one contract of recordings, devices and scenes: say what you are, deliver bytes in order, and close. */
export interface FeedOf<Settings> extends OwnSettingsOf<Settings> {
  /** The path or address, for messages. */
  readonly name: string;
  /** The kind of recording or device, in words. */
  readonly description: string;
  /** A live feed runs until it is closed, and cannot wait for a slow reader. */
  readonly isLive?: boolean;
  /** A pipe or a stream can wait, but what it gave cannot be had again. Stopping it is an end, as for a live feed. */
  readonly isPipe?: boolean;
  /** The time of the first sample, in Unix seconds. */
  readonly startTime?: number;
  /** For a later part of a capture: how far into the whole it starts. */
  readonly startSeconds?: number;
  /** True for a part of a capture that is not its last. */
  readonly continues?: boolean;
  /** The size of all the samples, where it is known in advance. */
  readonly sampleBytes?: number;
  /** How much has been read, for a feed whose samples are not what its file holds. */
  shareRead?(): number;
  /** The files being read, which no output may overwrite. */
  readonly paths?: readonly string[];
  /** What it can add to the error for a setting that it lacks. */
  readonly hints?: Partial<Record<keyof Settings, string>>;
  /** The scene that a simulated feed was made from, not yet checked. */
  readonly scene?: unknown;
  /** The packets of an IWRF or RVP stream as they came, for an output that writes them again. */
  readonly packets?: PacketTap;
  /** How a device was set up, for the record. */
  readonly deviceConfig?: object;
  /** The present state of a device's link. */
  readonly health?: LinkHealth;
  /** May be read once. */
  readonly items: AsyncIterable<FeedItemOf<Settings>>;
  /**
   * Tells the feed that nothing keeps its bytes past the next item, so that it may reuse their memory. Fresh memory
   * for every read costs as much in garbage collection as the processing does. It may read into what `lend` gives,
   * which lasts until it asks again.
   */
  reuseMemory?(lend?: () => Buffer | undefined): void;
  /** Ends `items` and releases the file or device. Safe to call again. */
  close(): Promise<void>;
}
