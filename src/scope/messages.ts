// What the server and the page say to each other. A missing value is null.
import type { Settings } from '../profile/settings.js';

export type Values = (number | null)[];

export const CONTROLS = ['detector', 'clutter', 'thr1Db', 'thr2Db', 'thr3Db', 'thr4Db', 'c1Db', 'c2Db'] as const;
export type Controls = Pick<Settings, (typeof CONTROLS)[number]>;

export interface BeforeAndAfter {
  readonly before: Values;
  readonly after: Values;
}

/** One dwell, thinned to what a screen can show. */
export interface Frame {
  readonly kind: 'frame';
  readonly timeSeconds: number;
  readonly dwellSeconds: number;
  readonly azimuthDeg: number | null;
  readonly hits: number;
  readonly nyquistMps: number;
  readonly flaggedShare: number;
  /** For each bit of `QUALITY`, the share of all gates that have it. */
  readonly markedShares: Readonly<Record<number, number>>;
  /** The gates that are shown, and where each lies along the range axis. */
  readonly gates: number[];
  readonly ranges: number[];
  readonly rangeTitle: string;
  readonly powerDb: BeforeAndAfter;
  readonly velocityMps: BeforeAndAfter;
  /** Each shown gate has the bits of all the gates that it stands for. */
  readonly quality: { readonly before: number[]; readonly after: number[] };
  /** In base64, a byte for each shown gate on each row of hits: the power over `lowDb` in half dB, plus 128 if flagged. */
  readonly picture: { readonly rows: number; readonly lowDb: number; readonly cells: string };
  /** In base64, a byte for each shown gate on each row of velocity, lowest first: the power over `lowDb` in half dB. */
  readonly rangeDoppler: {
    /** Of the series that is shown, which may fold sooner than the ray. */
    readonly nyquistMps: number;
    readonly rows: number;
    readonly lowDb: number;
    readonly before: string;
    readonly after: string;
  };
  readonly chosen: {
    readonly gate: number;
    readonly range: number;
    readonly quality: number;
    readonly i: BeforeAndAfter;
    readonly q: BeforeAndAfter;
    readonly velocitiesMps: number[];
    readonly spectrumDb: BeforeAndAfter;
  };
}

export interface Status {
  readonly kind: 'status';
  readonly source: string;
  readonly connection: 'live' | 'replaying' | 'waiting for the device' | 'ended' | 'failed';
  readonly message: string;
  readonly samplesPerSecond: number | null;
  readonly clippedSamples: number;
  /** Null where there is no burst to lock to. */
  readonly isLocked: boolean | null;
  readonly gaps: number;
  readonly lostPulses: number;
  readonly controls: Controls;
  readonly choices: { readonly detector: readonly string[]; readonly clutter: readonly string[] };
  readonly isRecording: boolean;
  readonly recordedAs: string | null;
  /** Of the latest samples as they come, with or without a lock. Null before there are any. */
  readonly rawSpectrum: {
    readonly title: string;
    readonly offsets: number[];
    readonly powerDb: Values;
    readonly peakDb: number | null;
  } | null;
}

/** The page never names a file. */
export type Request =
  | { kind: 'drawn' }
  | { kind: 'choose'; gate: number }
  | { kind: 'pause'; isPaused: boolean }
  | { kind: 'record'; isOn: boolean }
  | { kind: 'control'; controls: Controls };
