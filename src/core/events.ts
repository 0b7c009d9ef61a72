export const GAP_CAUSES = [
  'lost',
  'segment',
  'overrun',
  'overflow',
  'disconnect',
  'stall',
  'silence',
  'garbage',
  'checksum',
  'counter',
  'lock',
  'file',
  'lossy',
  'skipped',
] as const;

export type GapCause = (typeof GAP_CAUSES)[number];

/** A break in the data. It travels in order with the samples, and no dwell spans one. */
export interface Gap {
  readonly kind: 'gap';
  readonly cause: GapCause;
  /** Samples missing from each channel, where the source can tell. */
  readonly lostSamples?: number;
  /** Filled in by the stage that finds the pulses, where it can tell. */
  readonly lostPulses?: number;
  /** When the data resume, in seconds from the start, where only a clock can tell. */
  readonly resumeSeconds?: number;
}

/** Something the user should know that does not break the data. */
export interface Warning {
  readonly kind: 'warning';
  readonly message: string;
}

export type StreamEvent = Gap | Warning;

export const warning = (message: string): Warning => ({ kind: 'warning', message });
